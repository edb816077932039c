"""Runs the jobs on standard input, a JSON list, and prints a JSON list of what came of them."""

import base64
import json
import sys
import tempfile

import wasmtime
from wasmtime import component

config = wasmtime.Config()
config.wasm_exceptions = True
config.wasm_custom_page_sizes = True
config.wasm_component_model_map = True
config.cranelift_opt_level = "none"
config.parallel_compilation = False
engine = wasmtime.Engine(config)


def module_caller(store, wasm):
    exports = wasmtime.Instance(store, wasmtime.Module(engine, wasm), []).exports(store)
    return lambda name, args: exports[name](store, *args)


def component_caller(store, wasm):
    linker = component.Linker(engine)
    linker.add_wasip2()
    instance = linker.instantiate(store, component.Component(engine, wasm))

    def call(name, args):
        index = None
        for part in name.split("#"):
            index = instance.get_export_index(store, part, index)
        value = instance.get_func(store, index)(store, *args)
        return getattr(value, "tag", value)

    return call


def last_line(error):
    return str(error).strip().splitlines()[-1].strip()


def attempt(call, action):
    try:
        value = call(action["name"], action.get("args", []))
        return {"values": [] if value is None else [value]}
    except (wasmtime.Trap, wasmtime.WasmtimeError) as error:
        return {"trap": last_line(error)}


def run(job):
    wasm = base64.b64decode(job["wasm"])
    with tempfile.NamedTemporaryFile() as output, wasmtime.Store(engine) as store:
        wasi = wasmtime.WasiConfig()
        wasi.stdout_file = output.name
        store.set_wasi(wasi)
        try:
            call = (component_caller if wasm[6] == 1 else module_caller)(store, wasm)
            outcomes = [attempt(call, action) for action in job["actions"]]
        except (wasmtime.Trap, wasmtime.WasmtimeError) as error:
            trapped = isinstance(error, wasmtime.Trap) or "wasm trap" in str(error)
            outcomes = [{"trap" if trapped else "crash": last_line(error)} for _ in job["actions"]]
        return {"outcomes": outcomes, "stdout": output.read().decode()}


json.dump([run(job) for job in json.load(sys.stdin)], sys.stdout)
