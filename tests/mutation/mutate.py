#!/usr/bin/env python3
"""Plants faults in the generated core with yosys, and counts those that `pulsekernel check` catches.

All the faults go into one design, each behind a switch, so Verilator compiles it once. A fault is
caught if a case fails with that fault alone, and passes with none. The exit status is 1 unless
95% of the faults that change behaviour are caught, and survivors.toml explains all the others.
"""

import argparse
import json
import re
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from netlist import Netlist

TOP = "pulsekernel"
# Memories stay memories. Logic that these sizes leave unused is trimmed, as in any synthesis.
PREPARE = (
    f"read_verilog {TOP}.v; hierarchy -top {TOP}; proc; flatten; opt -keepdc; wreduce; "
    "memory_collect; setundef -zero; opt; wreduce; opt_clean"
)
FIRST_CASES = 16
ROUND_CASES = 50
LEAST_SHARE = 0.95


@dataclass(frozen=True)
class Part:
    """A core, and the cells of it in which faults are planted."""

    sizes: list[str]
    cells: str


PARTS = {
    "core": Part(["--preset", "small"], ""),
    "gatherer": Part(
        ["--config", str(Path(__file__).resolve().with_name("gathering.toml"))],
        "c:*gatherer.* c:*echo.*",
    ),
}


@dataclass(frozen=True)
class Fault:
    """One of yosys's mutations."""

    number: int
    command: str

    def option(self, name: str) -> str:
        found = re.search(rf" -{name} (\S+)", self.command)
        return found[1] if found else ""

    def harmless_by_wiring(self, netlist: Netlist) -> str:
        """Why it can change nothing, if the netlist alone shows that."""
        cell, port, mode = self.option("cell"), self.option("port"), self.option("mode")
        pin = (cell, port, int(self.option("portbit")))
        if pin not in netlist.used:
            return "No output depends on the bit"
        if mode == f"const{netlist.net(pin)}" and isinstance(netlist.net(pin), str):
            return "The bit is tied to that value"
        if mode.startswith("cnot"):
            control = netlist.net((cell, port, int(self.option("ctrlbit"))))
            if control == {"cnot0": "1", "cnot1": "0"}[mode]:
                return "The bit that would invert it is tied off"
        return ""

    def __str__(self) -> str:
        # The line and serial numbers in a cell's name change with every edit of the design.
        cell = re.sub(r"^\$flatten|\\|\$[\w.]+:\d+|\$\d+$", "", self.option("cell"))
        place = f"{cell} {self.option('port')}[{self.option('portbit')}]"
        wire = f", {self.option('wire')}[{self.option('wirebit')}]" if self.option("wire") else ""
        return f"{self.option('mode')} at {place}{wire}"


def yosys(folder: Path, script: str) -> None:
    (folder / "script.ys").write_text(script)
    subprocess.run(["yosys", "-q", "-s", "script.ys"], cwd=folder, check=True)


def plant(program: Path, part: Part, folder: Path, count: int, seed: int) -> list[Fault]:
    """Writes mutants.v, which reads its switches from switches.txt."""
    generate = [str(program), "gen", *part.sizes, "--out", "."]
    subprocess.run(generate, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    listing = f"mutate -list {2 * count} -seed {seed} -o candidates.ys {part.cells}"
    yosys(folder, f"{PREPARE}; write_rtlil core.il; write_json core.json; {listing}")
    # A fault in a clock would test the simulator's scheduler more than the design.
    lines = (folder / "candidates.ys").read_text().splitlines()
    commands = [line for line in lines if not re.search(r" -port \w*CLK ", line)][:count]
    faults = [Fault(number, command) for number, command in enumerate(commands)]

    script = ["read_rtlil core.il"]
    script += [f"{fault.command} -ctrl fault_{fault.number} 1 1" for fault in faults]
    # A wire with several drivers looks like a loop to Verilator, which then runs far slower.
    script += ["splitnets -driver", "opt_clean -purge", "splitnets -driver"]
    script += ["delete -input w:fault_*", "write_verilog -noattr switched.v"]
    yosys(folder, "\n".join(script))
    switches = [
        f"reg switches [0:{len(faults) - 1}];",
        'initial $readmemb("switches.txt", switches);',
        *(f"assign fault_{fault.number} = switches[{fault.number}];" for fault in faults),
    ]
    body = (folder / "switched.v").read_text().rpartition("endmodule")[0]
    (folder / "mutants.v").write_text(body + "\n".join(switches) + "\nendmodule\n")
    return faults


@dataclass
class Bench:
    """The design with all of its faults."""

    program: Path
    part: Part
    folder: Path
    faults: list[Fault]

    def fails(self, active: list[Fault], *options: str) -> bool:
        switches = "".join(f"{int(fault in active)}\n" for fault in self.faults)
        (self.folder / "switches.txt").write_text(switches)
        command = [str(self.program), "check", "--verilog", "mutants.v", "--json", *options]
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        if run.returncode not in (0, 1):
            sys.exit(run.stderr)
        return bool(json.loads(run.stdout)["mismatches"])

    def fails_cases(self, active: list[Fault], seed: int, cases: int) -> bool:
        options = [f"--seed={seed}", f"--cases={cases}", "--shrink=0"]
        return self.fails(active, *self.part.sizes, *options)

    def fails_again(self, active: list[Fault]) -> bool:
        return self.fails(active, "--replay", "check-failure/case.json")

    def culprits(self, suspects: list[Fault]) -> list[Fault]:
        """Those that fail the last failing case by themselves."""
        if not self.fails_again(suspects):
            return []
        if len(suspects) == 1:
            return suspects
        half = len(suspects) // 2
        return self.culprits(suspects[:half]) + self.culprits(suspects[half:])

    def sift(self, suspects: list[Fault], seed: int) -> list[Fault]:
        """Those that survive a round. They run together, since few are left that can fail it."""
        while suspects and self.fails_cases(suspects, seed, ROUND_CASES):
            if self.fails_again([]):
                sys.exit(f"the core fails with no fault: see {self.folder}/check-failure")
            caught = self.culprits(suspects)
            if not caught:
                half = len(suspects) // 2
                return self.sift(suspects[:half], seed) + self.sift(suspects[half:], seed)
            suspects = [fault for fault in suspects if fault not in caught]
        return suspects

    def survivors(self, rounds: int, harmless: list[Fault]) -> list[Fault]:
        """The `harmless` faults stay switched on through every round, which tests that claim."""
        if self.fails_cases(harmless, 0, FIRST_CASES):
            sys.exit(f"the core fails with no harmful fault: see {self.folder}/check-failure")
        left = [
            fault
            for fault in self.faults
            if fault in harmless or not self.fails_cases([fault], 0, FIRST_CASES)
        ]
        for seed in range(1, rounds + 1):
            print(f"round {seed}: left {[fault.number for fault in left]}", file=sys.stderr)
            left = self.sift(left, seed)
        return left


def judge(planted: int, survivors: list[Fault], by_wiring: dict[Fault, str]) -> bool:
    """Prints the score. A survivor changes behaviour unless it is known to be harmless."""
    known = tomllib.loads(Path(__file__).with_name("survivors.toml").read_text())
    known["harmless"] |= {str(fault): why for fault, why in by_wiring.items() if fault in survivors}
    reasons: dict[str, str] = known["harmless"] | known["missed"]
    for fault in survivors:
        kind = "harmless" if str(fault) in known["harmless"] else "missed"
        print(f"{fault.number:4} {kind}: {fault}\n     {reasons.get(str(fault), 'UNEXPLAINED')}")
    harmless = sum(str(fault) in known["harmless"] for fault in survivors)
    caught = planted - len(survivors)
    share = caught / (planted - harmless)
    print(f"{planted} faults, {harmless} harmless; {caught} of the rest caught: {share:.1%}")
    return share >= LEAST_SHARE and all(str(fault) in reasons for fault in survivors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the pulsekernel program")
    parser.add_argument("--part", choices=PARTS, default="core", help="where to plant them")
    parser.add_argument("--faults", type=int, default=150, help="how many to plant")
    parser.add_argument("--seed", type=int, default=1, help="chooses the faults")
    parser.add_argument("--rounds", type=int, default=12, help=f"of {ROUND_CASES} cases each")
    parser.add_argument("--out", type=Path, default=Path("target/mutation"), help="working folder")
    options = parser.parse_args()
    program, part, folder = options.program.resolve(), PARTS[options.part], options.out
    folder.mkdir(parents=True, exist_ok=True)
    faults = plant(program, part, folder, options.faults, options.seed)
    netlist = Netlist(folder / "core.json", TOP)
    by_wiring = {fault: why for fault in faults if (why := fault.harmless_by_wiring(netlist))}
    survivors = Bench(program, part, folder, faults).survivors(options.rounds, list(by_wiring))
    sys.exit(0 if judge(len(faults), survivors, by_wiring) else 1)


if __name__ == "__main__":
    main()
