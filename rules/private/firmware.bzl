"""The whole pipeline as one macro."""

load(":signing.bzl", "ingot_attest")
load(":stages.bzl", "ingot_fuse", "ingot_link", "ingot_optimize", "ingot_transcode")

_ATTRIBUTES = {
    "attest": ["key", "passphrase_file", "public_key", "sign_command", "tools"],
    "fuse": ["memory"],
    "link": ["board", "board_file", "cc", "cflags", "format", "header_bytes", "invoke"],
    "optimize": ["evidence", "goal"],
    "transcode": ["board", "board_file", "bounds", "cpu", "float_abi", "fpu", "goal", "guest_stack", "proof", "target"],
}

def ingot_firmware(name, srcs, drivers = [], args = {}, data = {}, **kwargs):
    """Makes what `ingot build` makes, through NAME_fused, NAME_optimized, NAME_object and NAME_unsigned.

    Args:
        name: The firmware. It is signed if a signer is named.
        srcs: Whatever yields .wasm or .wat files.
        drivers: Objects and archives to link with it.
        args: More flags, as lists under `fuse`, `optimize`, `transcode`, `link` and `attest`.
        data: The files that those flags name, under the same keys, so that a secret is an input of signing alone.
        **kwargs: Attributes of the stages' rules. Those of every rule, such as `tags`, go to each.
    """
    for stage in list(args) + list(data):
        if stage not in _ATTRIBUTES:
            fail("`args` and `data` take lists under {}, and not under {}".format(", ".join(_ATTRIBUTES), stage))
    own = [attribute for attributes in _ATTRIBUTES.values() for attribute in attributes]
    attrs = {}
    for stage, attributes in _ATTRIBUTES.items():
        attrs[stage] = {key: value for key, value in kwargs.items() if key in attributes or key not in own}
        attrs[stage].update(args = args.get(stage, []), data = data.get(stage, []))

    ingot_fuse(name = name + "_fused", srcs = srcs, **attrs["fuse"])
    ingot_optimize(name = name + "_optimized", src = name + "_fused", **attrs["optimize"])
    ingot_transcode(name = name + "_object", src = name + "_optimized", **attrs["transcode"])
    is_signed = "attest" in args or any([kwargs.get(attribute) for attribute in _ATTRIBUTES["attest"]])
    ingot_link(name = name + "_unsigned" if is_signed else name, srcs = [name + "_object"] + drivers, **attrs["link"])
    if is_signed:
        ingot_attest(name = name, src = name + "_unsigned", **attrs["attest"])
