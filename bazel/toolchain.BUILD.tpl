load("{toolchain_bzl}", "ingot_toolchain")

ingot_toolchain(
    name = "ingot_toolchain",
    srcs = glob(["ingot/**"]),
    node = "node",
    scripts = glob(["ingot/bazel/scripts/*.js"]),
)

toolchain(
    name = "toolchain",
    exec_compatible_with = {constraints},
    toolchain = ":ingot_toolchain",
    toolchain_type = "{toolchain_type}",
    visibility = ["//visibility:public"],
)
