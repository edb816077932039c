"""Stands in for rules_java, whose rules Bazel 4 has built in."""

def _built_in(kind, attrs):
    getattr(native, kind)(**attrs)

def java_import(**attrs):
    _built_in("java_import", attrs)

def java_runtime(**attrs):
    _built_in("java_runtime", attrs)

def java_toolchain(**attrs):
    _built_in("java_toolchain", attrs)
