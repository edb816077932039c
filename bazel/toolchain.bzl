"""The toolchain: Node, and every file of Ingot that it may read."""

# Resolved here, so that it holds under any name that a user gives this repository.
TOOLCHAIN_TYPE = str(Label("//bazel:toolchain_type"))

def _ingot_toolchain_impl(ctx):
    return [platform_common.ToolchainInfo(
        node = ctx.file.node,
        scripts = {script.basename: script for script in ctx.files.scripts},
        files = depset([ctx.file.node] + ctx.files.scripts + ctx.files.srcs),
    )]

ingot_toolchain = rule(
    implementation = _ingot_toolchain_impl,
    doc = "Declared by the repository that `ingot_repository` makes.",
    attrs = {
        "node": attr.label(mandatory = True, allow_single_file = True, doc = "The Node executable."),
        "scripts": attr.label_list(mandatory = True, allow_files = [".js"], doc = "What the rules run."),
        "srcs": attr.label_list(mandatory = True, allow_files = True, doc = "Ingot, and the packages that it needs."),
    },
)
