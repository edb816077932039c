"""Runs each case on standard input on Unicorn's Cortex-M7, and prints the state after it."""
import json
import random
import sys

import unicorn
from unicorn import arm_const as arm

REGISTERS = [getattr(arm, f"UC_ARM_REG_R{i}") for i in range(15)] + [arm.UC_ARM_REG_PC]
REGISTERS += [getattr(arm, f"UC_ARM_REG_S{i}") for i in range(32)]
THUMB = 1 << 24

job = json.load(sys.stdin)
cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M7)
cpu.mem_map(0, 1 << 26)
cpu.mem_write(job["data"] - 0x8000, random.Random(1).randbytes(0x10000))
accesses = []


def record(_cpu, access, address, size, value, _data):
    is_store = access == unicorn.UC_MEM_WRITE
    data = (value % (1 << 8 * size)).to_bytes(size, "little") if is_store else cpu.mem_read(address, size)
    accesses.extend([is_store, address + i, byte] for i, byte in enumerate(data))


def run(case):
    code = bytes(case["code"])
    cpu.mem_write(case["at"], code)
    # An earlier branch may have had what was here translated.
    cpu.ctl_remove_cache(case["at"], case["at"] + len(code))
    for register, value in zip(REGISTERS, case["registers"]):
        cpu.reg_write(register, value)
    cpu.reg_write(arm.UC_ARM_REG_XPSR, case["flags"] << 28 | THUMB)
    accesses.clear()
    try:
        cpu.emu_start(case["at"] | 1, case["at"] + len(code), count=case["steps"])
    except unicorn.UcError as error:
        sys.exit(f"{code.hex()}: {error}")
    return {
        "registers": [cpu.reg_read(register) for register in REGISTERS],
        "flags": cpu.reg_read(arm.UC_ARM_REG_XPSR) >> 28,
        "accesses": sorted(set(map(tuple, accesses))),
    }


cpu.hook_add(unicorn.UC_HOOK_MEM_READ | unicorn.UC_HOOK_MEM_WRITE, record)
json.dump([run(case) for case in job["cases"]], sys.stdout)
