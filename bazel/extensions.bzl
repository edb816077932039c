"""The module extension, for MODULE.bazel."""

load(":repositories.bzl", "ingot_repository")

def _ingot_impl(ctx):
    chosen = [tag.node for module in ctx.modules if module.is_root for tag in module.tags.toolchain]
    if len(chosen) > 1:
        fail("ingot.toolchain() may be called only once")
    ingot_repository(name = "ingot_toolchain", node = chosen[0] if chosen else None)

ingot = module_extension(
    implementation = _ingot_impl,
    doc = "Makes @ingot_toolchain. Only the root module may choose its Node.",
    tag_classes = {
        "toolchain": tag_class(attrs = {"node": attr.label(mandatory = True, doc = "A Node executable.")}),
    },
)
