"""Ingot's rules. See docs/bazel.md."""

load("//rules/private:firmware.bzl", _ingot_firmware = "ingot_firmware")
load("//rules/private:signing.bzl", _ingot_attest = "ingot_attest", _ingot_seal = "ingot_seal")
load(
    "//rules/private:stages.bzl",
    _ingot_fuse = "ingot_fuse",
    _ingot_link = "ingot_link",
    _ingot_optimize = "ingot_optimize",
    _ingot_transcode = "ingot_transcode",
)
load("//rules/private:tests.bzl", _ingot_run_test = "ingot_run_test", _ingot_verify_test = "ingot_verify_test")
load(":providers.bzl", _IngotInfo = "IngotInfo")

IngotInfo = _IngotInfo
ingot_attest = _ingot_attest
ingot_firmware = _ingot_firmware
ingot_fuse = _ingot_fuse
ingot_link = _ingot_link
ingot_optimize = _ingot_optimize
ingot_run_test = _ingot_run_test
ingot_seal = _ingot_seal
ingot_transcode = _ingot_transcode
ingot_verify_test = _ingot_verify_test
