"""What the rules share: finding inputs, running the toolchain, and passing on a result."""

load("//bazel:toolchain.bzl", "TOOLCHAIN_TYPE")
load("//rules:providers.bzl", "IngotInfo")

# Without these, Node would follow the sandbox's links, and could load files that were never declared.
NODE_FLAGS = ["--preserve-symlinks", "--preserve-symlinks-main"]

ESCAPE_HATCH = {
    "args": attr.string_list(doc = "More flags for the command. `$(location)` expands the labels in `data`."),
    "data": attr.label_list(allow_files = True, doc = "Files that `args` name."),
}

_CHAIN_SUFFIX = ".intoto.jsonl"

def gather_inputs(targets, extensions):
    """Finds the artifacts among targets of any rule.

    Args:
        targets: Targets, of Ingot's rules or of others.
        extensions: Which of another rule's files are inputs. Their chains are taken too.

    Returns:
        A struct of the `artifacts`, their `chains`, and a list of depsets of `reports`.
    """
    artifacts, chains, reports = [], [], []
    for target in targets:
        if IngotInfo in target:
            artifacts.append(target[IngotInfo].artifact)
            chains.append(target[IngotInfo].chain)
            reports.append(target[IngotInfo].reports)
            continue
        files = target[DefaultInfo].files.to_list()
        own_artifacts = [file for file in files if file.extension in extensions]
        own_chains = [file for file in files if file.basename.endswith(_CHAIN_SUFFIX)]
        if not own_artifacts and not own_chains:
            fail("{} yields no .{} file".format(target.label, " or .".join(extensions)))
        artifacts += own_artifacts
        chains += own_chains
    for chain in chains:
        if chain.path not in [artifact.path + _CHAIN_SUFFIX for artifact in artifacts]:
            fail("{} does not lie beside an input, so it would not be read".format(chain.short_path))
    return struct(artifacts = artifacts, chains = chains, reports = reports)

def flags_of(values):
    """Gives `--name=value` for each value that is set. A file stands for its path."""
    return ["--{}={}".format(name, getattr(value, "path", value)) for name, value in values.items() if value]

def extra_flags(ctx):
    return [ctx.expand_location(arg, ctx.attr.data) for arg in ctx.attr.args]

def run_script(ctx, script, arguments, inputs, **kwargs):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    ctx.actions.run(
        executable = toolchain.node,
        arguments = NODE_FLAGS + [toolchain.scripts[script].path] + arguments,
        inputs = depset(inputs, transitive = [toolchain.files]),
        **kwargs
    )

def declare_artifact(ctx, extension):
    name = "{}.{}".format(ctx.label.name, extension)
    return ctx.actions.declare_file(name), ctx.actions.declare_file(name + _CHAIN_SUFFIX)

def providers_of(artifact, chain, reports, **groups):
    return [
        DefaultInfo(files = depset([artifact, chain])),
        IngotInfo(artifact = artifact, chain = chain, reports = reports),
        OutputGroupInfo(artifact = [artifact], chain = [chain], reports = reports, **groups),
    ]
