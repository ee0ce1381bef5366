"""Which bits of a yosys netlist can reach an output, by its wiring alone."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# A cell's name, one of its ports, and a bit of that port.
Pin = tuple[str, str, int]
# A net's number, or "0" or "1".
Net = int | str

BITWISE = {"$and", "$or", "$xor", "$xnor", "$not"}
# No bit of a result depends on a higher bit of an operand.
CARRYING = {"$add", "$sub", "$neg", "$mul"}
# The constant operand that decides a gate.
DECIDING = {"$and": "0", "$or": "1"}


def operand(cell: Any, port: str, bit: int) -> Net:
    """A bit of an input, which is extended if it is narrower than the result."""
    nets: list[Net] = cell["connections"][port]
    if bit < len(nets):
        return nets[bit]
    return nets[-1] if int(cell["parameters"][f"{port}_SIGNED"], 2) else "0"


class Netlist:
    """The top module of a flattened design."""

    def __init__(self, path: Path, top: str) -> None:
        module = json.loads(path.read_text())["modules"][top]
        self.cells: dict[str, Any] = module["cells"]
        drivers = {
            net: (name, port, bit)
            for name, cell in self.cells.items()
            for port, nets in cell["connections"].items()
            for bit, net in enumerate(nets)
            if cell["port_directions"][port] == "output"
        }
        ports = module["ports"].values()
        waiting = [net for port in ports if port["direction"] == "output" for net in port["bits"]]
        self.used: set[Pin] = set()
        while waiting:
            output = drivers.get(waiting.pop())
            if output and output not in self.used:
                inputs = set(self.inputs(output)) - self.used
                self.used |= {output, *inputs}
                waiting += map(self.net, inputs)

    def net(self, pin: Pin) -> Net:
        net: Net = self.cells[pin[0]]["connections"][pin[1]][pin[2]]
        return net

    def inputs(self, output: Pin) -> Iterator[Pin]:
        """The pins that an output bit may depend on. In doubt, all of its cell's."""
        name, _, bit = output
        cell = self.cells[name]
        kind, connections = cell["type"], cell["connections"]
        if kind in DECIDING and any(operand(cell, port, bit) == DECIDING[kind] for port in "AB"):
            return
        for port, nets in connections.items():
            if cell["port_directions"][port] == "output":
                continue
            bits = range(len(nets))
            if kind in BITWISE or ("dff" in kind and port == "D"):
                bits = bits[min(bit, len(nets) - 1) :][:1]
            elif kind in ("$mux", "$pmux") and port != "S":
                bits = bits[bit :: len(connections["Y"])]
            elif kind in CARRYING:
                bits = bits[: bit + 1]
            yield from ((name, port, each) for each in bits)
