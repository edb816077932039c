"""Makes the toolchain from the npm package that these rules came in. Nothing is downloaded."""

_OS = {"darwin": "osx", "linux": "linux"}
_CPU = {"arm64": "aarch64", "x64": "x86_64"}

def _from_anywhere(label):
    text = str(label)
    return text if text.startswith("@") else "@" + text

def _constraints(os, cpu):
    # Node and some packages are native code, so the toolchain runs only on machines like this one.
    if os in _OS and cpu in _CPU:
        return ["@platforms//os:" + _OS[os], "@platforms//cpu:" + _CPU[cpu]]
    fail("Ingot's Bazel rules need Linux or macOS on x86-64 or Arm64, and this is {} on {}".format(os, cpu))

def _run(ctx, command):
    result = ctx.execute(command)
    if result.return_code != 0:
        fail("could not set up the Ingot toolchain: " + result.stderr)
    return result.stdout.strip()

def _ingot_repository_impl(ctx):
    # Naming a label may restart this function, so all are named first. A new package.json makes the repository again.
    ctx.read(Label("//:package.json"))
    gather = ctx.path(Label("//bazel:gather.js"))
    template = ctx.path(Label("//bazel:toolchain.BUILD.tpl"))
    node = ctx.path(ctx.attr.node) if ctx.attr.node else ctx.which("node")
    if not node:
        fail("Ingot needs Node 20.19 or later: put it on PATH, or name it with the `node` attribute")

    # A version manager puts a shim on PATH, and actions need the executable itself.
    os, cpu, executable = _run(ctx, [node, "-p", "[process.platform, process.arch, process.execPath].join('|')"]).split("|", 2)
    constraints = _constraints(os, cpu)
    ctx.symlink(executable, "node")
    _run(ctx, [node, gather, "ingot"])
    ctx.template("BUILD.bazel", template, executable = False, substitutions = {
        "{constraints}": repr(constraints),
        "{toolchain_bzl}": _from_anywhere(Label("//bazel:toolchain.bzl")),
        "{toolchain_type}": _from_anywhere(Label("//bazel:toolchain_type")),
    })

ingot_repository = repository_rule(
    implementation = _ingot_repository_impl,
    doc = "A repository whose `:toolchain` runs the Ingot that these rules came with.",
    attrs = {"node": attr.label(allow_single_file = True, doc = "A Node executable. By default, the one on PATH.")},
    environ = ["PATH"],
    local = True,
)

def ingot_register_toolchains(name = "ingot_toolchain", node = None):
    """For a WORKSPACE file: makes the toolchain's repository, and registers it.

    Args:
        name: The name of the repository.
        node: The label of a Node executable. By default, the one on PATH.
    """
    ingot_repository(name = name, node = node)
    native.register_toolchains("@{}//:toolchain".format(name))
