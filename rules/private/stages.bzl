"""The four stages. Each writes an unsigned statement, so its action is hermetic and can be cached and run remotely."""

load("//bazel:toolchain.bzl", "TOOLCHAIN_TYPE")
load("//rules:providers.bzl", "IngotInfo")
load(":actions.bzl", "ESCAPE_HATCH", "declare_artifact", "extra_flags", "flags_of", "gather_inputs", "providers_of", "run_script")

_WASM = ["wasm", "wat"]

_GOALS = {"size": "-Os", "speed": "-O2"}
_HERMETIC = {"block-network": "1"}

_MODULE = {
    "goal": attr.string(default = "speed", values = _GOALS.keys(), doc = "-O2 or -Os."),
    "src": attr.label(mandatory = True, allow_files = True, doc = "A core module."),
}

_BOARD = {
    "board": attr.string(doc = "A built-in board."),
    "board_file": attr.label(allow_single_file = [".toml"], doc = "A board of your own."),
}

def _run_stage(ctx, stage, inputs, extension, flags, files = [], extra_outputs = {}):
    artifact, chain = declare_artifact(ctx, extension)
    report = ctx.actions.declare_file(ctx.label.name + ".report.json")
    paths = [file.path for file in inputs.artifacts]
    run_script(
        ctx,
        "stage.js",
        arguments = [report.path, stage] + paths + ["-o", artifact.path] + flags + extra_flags(ctx),
        inputs = inputs.artifacts + inputs.chains + files + ctx.files.data,
        outputs = [artifact, chain, report] + extra_outputs.values(),
        mnemonic = "Ingot" + stage.capitalize(),
        progress_message = "Running ingot {} for {}".format(stage, ctx.label),
        execution_requirements = _HERMETIC,
    )
    reports = depset([report], transitive = inputs.reports)
    return providers_of(artifact, chain, reports, **{group: [file] for group, file in extra_outputs.items()})

def _stage_rule(implementation, doc, *attributes):
    return rule(
        implementation = implementation,
        doc = doc,
        attrs = {name: value for group in attributes + (ESCAPE_HATCH,) for name, value in group.items()},
        provides = [IngotInfo],
        toolchains = [TOOLCHAIN_TYPE],
    )

def _board_of(ctx):
    if ctx.attr.board and ctx.file.board_file:
        fail("give `board` or `board_file`, not both")
    return ctx.file.board_file.path if ctx.file.board_file else ctx.attr.board

def _fuse_impl(ctx):
    return _run_stage(ctx, "fuse", gather_inputs(ctx.attr.srcs, _WASM), "wasm", flags_of({"memory": ctx.attr.memory}))

ingot_fuse = _stage_rule(_fuse_impl, "Turns components into one core module.", {
    "memory": attr.string(doc = "`multi`, the default, or `single`."),
    "srcs": attr.label_list(mandatory = True, allow_empty = False, allow_files = True, doc = "Whatever yields .wasm or .wat files."),
})

def _optimize_impl(ctx):
    folders = {"evidence": ctx.actions.declare_directory(ctx.label.name + ".evidence")} if ctx.attr.evidence else {}
    flags = [_GOALS[ctx.attr.goal], "--no-cache"] + flags_of(folders)
    return _run_stage(ctx, "optimize", gather_inputs([ctx.attr.src], _WASM), "wasm", flags, extra_outputs = folders)

ingot_optimize = _stage_rule(_optimize_impl, "Rewrites a core module, proving every change.", _MODULE, {
    "evidence": attr.bool(doc = "Whether to keep Z3's obligations, in the output group `evidence`."),
})

def _machine_of(ctx, board):
    machine = ctx.actions.declare_file(ctx.label.name + ".machine")
    run_script(
        ctx,
        "machine.js",
        arguments = [machine.path, board, ctx.attr.fpu, ctx.attr.float_abi],
        inputs = ctx.files.board_file,
        outputs = [machine],
        mnemonic = "IngotMachine",
        execution_requirements = _HERMETIC,
    )
    return machine

def _transcode_impl(ctx):
    attrs = ctx.attr
    flags = {"bounds": attrs.bounds, "float-abi": attrs.float_abi, "guest-stack": attrs.guest_stack, "proof": attrs.proof, "target": attrs.target}
    board = _board_of(ctx)
    files = [_machine_of(ctx, board)] if board and not attrs.cpu else []
    flags.update({"flags-from": files[0]} if files else {"cpu": attrs.cpu, "fpu": attrs.fpu})
    extension = "c" if attrs.target == "c" else "o"
    headers = {"header": ctx.actions.declare_file(ctx.label.name + ".h")} if attrs.target == "c" else {}
    return _run_stage(ctx, "transcode", gather_inputs([attrs.src], _WASM), extension, [_GOALS[attrs.goal], "--no-cache"] + flags_of(flags), files, headers)

ingot_transcode = _stage_rule(_transcode_impl, "Compiles a core module to an object.", _MODULE, _BOARD, {
    "bounds": attr.string(doc = "`check`, the default, or `none`."),
    "cpu": attr.string(doc = "By default, the CPU and FPU of the board, if one is given."),
    "float_abi": attr.string(doc = "`soft`, `softfp` or `hard`."),
    "fpu": attr.string(doc = "`none`, `single` or `double`."),
    "guest_stack": attr.string(doc = "How much of each guest's stack to back with RAM, as in `4K`."),
    "proof": attr.string(doc = "Whether the machine code is proved: `attempt`, the default, `require` or `none`."),
    "target": attr.string(doc = "`thumb`, the default, or `c`, whose header is in the output group `header`."),
})

def _link_impl(ctx):
    attrs = ctx.attr
    flags = flags_of({"board": _board_of(ctx), "cc": attrs.cc, "format": attrs.format, "header-bytes": attrs.header_bytes, "invoke": attrs.invoke})
    flags += ["--cflag=" + flag for flag in attrs.cflags]
    return _run_stage(ctx, "link", gather_inputs(attrs.srcs, ["o", "a"]), attrs.format, flags, ctx.files.board_file)

ingot_link = _stage_rule(_link_impl, "Joins an object with the runtime into firmware.", _BOARD, {
    "cc": attr.string(doc = "The gcc or clang on the machine that a guest in C goes to."),
    "cflags": attr.string_list(doc = "More flags for it."),
    "format": attr.string(default = "elf", doc = "`elf`, `bin`, `hex` or `uf2`."),
    "header_bytes": attr.int(doc = "Room to leave at the start of flash, for a boot loader's header."),
    "invoke": attr.string(doc = "A call such as `add(1, 2)`, to run instead of the command."),
    "srcs": attr.label_list(mandatory = True, allow_empty = False, allow_files = True, doc = "The guest's object, and any drivers."),
})
