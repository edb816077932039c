"""Tests of firmware. Bazel gives every test an `args` attribute, which goes to the command."""

load("//bazel:toolchain.bzl", "TOOLCHAIN_TYPE")
load("//rules:providers.bzl", "IngotInfo")
load(":actions.bzl", "NODE_FLAGS", "gather_inputs")

_SUBJECT = {
    "data": attr.label_list(allow_files = True, doc = "Files that `args` or the policy name."),
    "src": attr.label(mandatory = True, providers = [IngotInfo], doc = "What to test."),
}

def _quoted(word):
    return "'" + word.replace("'", "'\\''") + "'"

def _test_of(ctx, script, arguments, files):
    toolchain = ctx.toolchains[TOOLCHAIN_TYPE]
    words = [toolchain.node.short_path] + NODE_FLAGS + [toolchain.scripts[script].short_path] + arguments
    launcher = ctx.actions.declare_file(ctx.label.name + ".sh")
    command = " ".join([_quoted(word) for word in words])
    ctx.actions.write(launcher, '#!/bin/sh\nexec {} "$@"\n'.format(command), is_executable = True)
    runfiles = ctx.runfiles(files = files + ctx.files.data, transitive_files = toolchain.files)
    return [DefaultInfo(executable = launcher, runfiles = runfiles)]

def _verify_test_impl(ctx):
    subject = ctx.attr.src[IngotInfo]
    arguments = ["verify", subject.artifact.short_path]
    arguments += ["--key=" + key.short_path for key in ctx.files.keys]
    arguments += ["--policy=" + policy.short_path for policy in ctx.files.policy]
    inputs = gather_inputs(ctx.attr.rebuild, ["wasm", "wat", "toml", "o", "a"]).artifacts
    if inputs:
        arguments += ["--rebuild"] + [file.short_path for file in inputs]
    return _test_of(ctx, "command.js", arguments, [subject.artifact, subject.chain] + ctx.files.keys + ctx.files.policy + inputs)

ingot_verify_test = rule(
    implementation = _verify_test_impl,
    doc = "Passes if `ingot verify` accepts the chain.",
    attrs = dict(
        _SUBJECT,
        keys = attr.label_list(allow_files = True, doc = "Public keys to trust."),
        policy = attr.label(allow_single_file = True, doc = "A policy. The files that it names go in `data`."),
        rebuild = attr.label_list(allow_files = True, doc = "The files that went in, to build them again and compare."),
    ),
    test = True,
    toolchains = [TOOLCHAIN_TYPE],
)

def _run_test_impl(ctx):
    image = ctx.attr.src[IngotInfo].artifact
    expected = json.encode({"output": ctx.attr.expected_output, "status": ctx.attr.expected_status})
    return _test_of(ctx, "boot.js", [expected, image.short_path], [image])

ingot_run_test = rule(
    implementation = _run_test_impl,
    doc = "Boots firmware in the qemu-system-arm on PATH.",
    attrs = dict(
        _SUBJECT,
        expected_output = attr.string(doc = "All that it must print. By default, it may print anything."),
        expected_status = attr.int(doc = "The status that it must end with. A trap's is 134."),
    ),
    test = True,
    toolchains = [TOOLCHAIN_TYPE],
)
