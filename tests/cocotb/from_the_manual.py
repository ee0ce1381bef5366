"""Drives a generated core with cocotbext-wishbone, knowing only its register manual.

Run this in the folder that `pulsekernel gen --preset small` wrote. It leaves each access in
accesses.json, for the golden model to repeat.
"""

import json
import re
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.wishbone.driver import WBOp, WishboneMaster

PORTS = {
    "cyc": "cyc_i",
    "stb": "stb_i",
    "we": "we_i",
    "adr": "adr_i",
    "sel": "sel_i",
    "datwr": "dat_i",
    "datrd": "dat_o",
    "ack": "ack_o",
}


class Manual:
    """The addresses, fields and codes in the manual's tables."""

    def __init__(self, text: str) -> None:
        rows = re.findall(r"^\| (\w+) \| (0x\w+) \|", text, re.MULTILINE)
        self.addresses = {name: int(address, 16) for name, address in rows}
        self.tables = dict(
            re.findall(r"^### (\w+)\n\n(.*?\n)(?:\n|\Z)", text, re.MULTILINE | re.DOTALL)
        )

    def word(self, register: str, fields: dict[str, int | str]) -> int:
        word = 0
        table = self.tables[register]
        for name, value in fields.items():
            [(high, low)] = re.findall(rf"^\| {name} \| (?:(\d+):)?(\d+) \|", table, re.MULTILINE)
            if isinstance(value, str):
                [value] = re.findall(rf"\| {value} = (\d+):", table)
            word |= int(value) % (2 << (int(high or low) - int(low))) << int(low)
        return word


class Core:
    """Registers by name, with a record of every access."""

    def __init__(self, dut: Any) -> None:
        self.manual = Manual(Path("pulsekernel-registers.md").read_text())
        self.master = WishboneMaster(dut, "wb", dut.clock, signals_dict=PORTS)
        self.record: list[tuple[str, int, list[int]]] = []

    async def write(self, register: str, words: list[int], first: int = 0) -> None:
        address = self.manual.addresses[register] + first
        cycle = [WBOp(address + i, word, idle=i % 2) for i, word in enumerate(words)]
        await self.master.send_cycle(cycle)
        self.record.append(("write", address, words))

    async def read(self, register: str, count: int = 1, first: int = 0) -> list[int]:
        address = self.manual.addresses[register] + first
        results = await self.master.send_cycle([WBOp(address + i) for i in range(count)])
        words = [int(result.datrd) for result in results]
        self.record.append(("read", address, words))
        return words

    async def set(self, register: str, entry: int = 0, **fields: int | str) -> None:
        await self.write(register, [self.manual.word(register, fields)], entry)

    async def command(self, unit: str, **fields: int | str) -> None:
        await self.set(f"{unit}_COMMAND", 0, **fields)
        busy = self.manual.word("CONTROL_STATUS", {unit: 1})
        status = WBOp(self.manual.addresses["CONTROL_STATUS"])
        while int((await self.master.send_cycle([status]))[0].datrd) & busy:
            pass
        self.record.append(("wait", 0, []))


async def load_network(core: Core) -> None:
    """A row of eight pixel cells, each linked with weight 3 to a counter in the row below."""
    for row in (0, 1):
        await core.set("NPU_SECTION_AREA", row, TOP=row, LAST_COLUMN=7)
        await core.set("NPU_SECTION_DRIVE", row, THRESHOLD=256)
        await core.set("NPU_SECTION_LIMITS", row, FLOOR=-1000, CEILING=1000)
    await core.set("NPU_SECTION_MODE", 0, START=128, FIRES=1, PIXEL=1)
    await core.set("NPU_SECTION_MODE", 1, READOUT=1)
    await core.set("NPU_ROUTE_SOURCE", TOP=0, LAST_COLUMN=7)
    await core.set("NPU_ROUTE_TARGET", TOP=1, LAST_COLUMN=7)
    await core.set("NPU_ROUTE_PLACEMENT")
    await core.set("NPU_ROUTE_MASK")
    await core.write("NPU_WEIGHTS", [3, 0, 0, 0])
    await core.write("NPU_SECTION_COUNT", [2])
    await core.write("NPU_ROUTE_COUNT", [1])
    await core.write("NPU_FEATURE_SCALE", [7 * 4096])
    await core.command("NPU", OPERATION="Clear")


async def show(core: Core, pixels: list[int]) -> None:
    """Runs the network on a picture, and passes its counts to the trap."""
    await core.command("NPU", OPERATION="Restart")
    await core.write("NPU_PIXELS", pixels)
    await core.command("NPU", OPERATION="Run", LIGHT=1, TICKS=4)
    counts = await core.read("NPU_POTENTIALS", 8, first=16)
    assert counts == [3 * ((128 + 4 * pixel) // 256) for pixel in pixels]
    await core.command("NPU", OPERATION="HandOver")


def ramp(rising: bool, floor: int) -> list[int]:
    pixels = [floor + 25 * x for x in range(8)]
    return pixels if rising else pixels[::-1]


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def learns_which_way_a_ramp_runs(dut: Any) -> None:
    Clock(dut.clock, 10, "ns").start()
    dut.reset.value = 1
    dut.aer_in_valid.value = 0
    dut.aer_in_data.value = 0
    dut.aer_out_ready.value = 1
    await ClockCycles(dut.clock, 2)
    core = Core(dut)
    await ClockCycles(dut.clock, 1)
    dut.reset.value = 0

    await core.read("CONTROL_IDENTITY", 3)
    await load_network(core)
    await core.command("SVM", CODE="Clear")
    await core.set("SVM_KERNEL_TABLE", SEGMENT_START=32767, SEGMENT_RISE=-32767)
    settings = {
        "FEATURES": 8,
        "KERNEL_SHIFT": 16,
        "KERNEL_SPAN": 65535,
        "NU": 32767 * 128,
        "PRECISION": 100,
        "STEP_LIMIT": 10,
    }
    for name, value in settings.items():
        await core.write(f"SVM_{name}", [value])
    for example in range(4):
        await show(core, ramp(example % 2 == 1, 20 * example))
        await core.command("SVM", CODE="Imprint", CLASS=example % 2)
    await core.command("SVM", CODE="Sleep")
    await core.read("SVM_WEIGHTS", 4)

    for rising in (False, True):
        await show(core, ramp(rising, 35))
        await core.command("SVM", CODE="Classify")
        await core.read("SVM_SCORES", 2)
        assert await core.read("SVM_WINNER") == [rising]
    assert await core.read("CONTROL_FAULT") == [0]
    Path("accesses.json").write_text(json.dumps(core.record))


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=["pulsekernel.v"], hdl_toplevel="pulsekernel", timescale=("1ns", "1ps"))
    results = runner.test(Path(__file__).stem, "pulsekernel", test_dir=Path.cwd())
    raise SystemExit(0 if get_results(results) == (1, 0) else 1)
