"""The only actions that see a private key. They run on this machine, and nothing of theirs is cached."""

load("//bazel:toolchain.bzl", "TOOLCHAIN_TYPE")
load("//rules:providers.bzl", "IngotInfo")
load(":actions.bzl", "ESCAPE_HATCH", "declare_artifact", "extra_flags", "flags_of", "providers_of", "run_script")

_SIGNING = dict(
    ESCAPE_HATCH,
    key = attr.label(allow_single_file = True, doc = "A private key in PEM form."),
    passphrase_file = attr.label(allow_single_file = True, doc = "Holds the passphrase of `key`."),
    public_key = attr.label(allow_single_file = True, doc = "The public half of the key that `sign_command` uses."),
    sign_command = attr.string(doc = "A shell command that prints the signature of its standard input. `$(location)` expands."),
    src = attr.label(mandatory = True, providers = [IngotInfo], doc = "A finished stage."),
    tools = attr.label_list(allow_files = True, cfg = "exec", doc = "Programs that `sign_command` runs."),
)

def _sign(ctx, command, flags):
    source = ctx.attr.src[IngotInfo]
    signer = {
        "key": ctx.file.key,
        "passphrase-file": ctx.file.passphrase_file,
        "public-key": ctx.file.public_key,
        "sign-command": ctx.expand_location(ctx.attr.sign_command, ctx.attr.data + ctx.attr.tools),
    }
    if not (ctx.attr.key or ctx.attr.sign_command or ctx.attr.args):
        fail("name a signer with `key`, `sign_command` or `args`")
    artifact, chain = declare_artifact(ctx, source.artifact.extension)
    run_script(
        ctx,
        "command.js",
        arguments = [command, source.artifact.path, "-o", artifact.path] + flags_of(signer) + flags + extra_flags(ctx),
        inputs = [source.artifact, source.chain] + ctx.files.key + ctx.files.passphrase_file + ctx.files.public_key + ctx.files.data,
        tools = [tool[DefaultInfo].files_to_run for tool in ctx.attr.tools],
        outputs = [artifact, chain],
        mnemonic = "IngotSign",
        progress_message = "Signing {}".format(ctx.label),
        execution_requirements = {"local": "1", "no-cache": "1", "no-remote": "1"},
        use_default_shell_env = True,
    )
    return providers_of(artifact, chain, source.reports)

def _attest_impl(ctx):
    return _sign(ctx, "attest", ["--stage=" + stage for stage in ctx.attr.stages])

ingot_attest = rule(
    implementation = _attest_impl,
    doc = "Signs the statements in a stage's chain.",
    attrs = dict(_SIGNING, stages = attr.string_list(doc = "The stages whose statements to sign. By default, all.")),
    provides = [IngotInfo],
    toolchains = [TOOLCHAIN_TYPE],
)

def _seal_impl(ctx):
    return _sign(ctx, "seal", flags_of({"image-version": ctx.attr.image_version, "security-counter": ctx.attr.security_counter}))

ingot_seal = rule(
    implementation = _seal_impl,
    doc = "Embeds a signature in a Wasm file, or makes a signed MCUboot image.",
    attrs = dict(
        _SIGNING,
        image_version = attr.string(doc = "The MCUboot image's version, as in `1.2.3+4`."),
        security_counter = attr.string(doc = "A number, for protection against rollback."),
    ),
    provides = [IngotInfo],
    toolchains = [TOOLCHAIN_TYPE],
)
