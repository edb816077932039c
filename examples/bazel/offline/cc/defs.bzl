"""Stands in for rules_cc, whose rules Bazel 4 has built in."""

def _built_in(kind, attrs):
    getattr(native, kind)(**attrs)

def cc_binary(**attrs):
    _built_in("cc_binary", attrs)

def cc_library(**attrs):
    _built_in("cc_library", attrs)

def cc_toolchain(**attrs):
    _built_in("cc_toolchain", attrs)

def cc_toolchain_suite(**attrs):
    _built_in("cc_toolchain_suite", attrs)
