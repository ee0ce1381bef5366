#!/usr/bin/env python3
"""Runs `pulsekernel bench`, and rewrites its figure and its table in docs/performance.md."""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

DOCS = Path(__file__).resolve().parent.parent / "docs"
JOBS = {"filter": "Filter", "train": "Train", "predict": "Classify"}
HEADER = """\
| Job | On | Clocks | Alone | Clocks with the bus | With the bus | Bytes | Round trips | With the link |
|---|---|--:|--:|--:|--:|--:|--:|--:|
"""


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.2f} s"
    return f"{seconds * 1e3:.1f} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.1f} µs"


def rows(job: str, comparison: dict[str, Any]) -> Iterator[list[str]]:
    for rival in comparison["processor"]:
        yield [job, rival["name"], "", duration(rival["seconds"]), *[""] * 5]
    for core in comparison["cores"]:
        alone, bus, link = (duration(core["seconds"][way]) for way in ("alone", "bus", "link"))
        clocks, bus_clocks, sent, round_trips = (
            f"{core[key]:,}" for key in ("clocks", "bus_clocks", "link_bytes", "link_round_trips")
        )
        name = f"`{core['name']}`, {core['clock_mhz']:g} MHz"
        yield [job, name, clocks, alone, bus_clocks, bus, sent, round_trips, link]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="a release build of pulsekernel")
    page, figure = DOCS / "performance.md", DOCS / "images/speed.svg"
    before, header, rest = page.read_text().partition(HEADER)
    if not header:
        sys.exit(f"{page} has no table that starts with\n{HEADER}")

    command = [parser.parse_args().program, "bench", "--json", "--figure", str(figure)]
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    print(run.stdout, end="")
    if run.returncode != 0:
        sys.exit(run.returncode)
    report = json.loads(run.stdout)
    table = ""
    for key, job in JOBS.items():
        comparison = report[key]["comparison"]
        if comparison["not_timed"]:
            sys.exit("\n".join(comparison["not_timed"]))
        table += "".join(f"| {' | '.join(row)} |\n" for row in rows(job, comparison))
    draft = page.with_suffix(".draft")
    draft.write_text(before + HEADER + table + "\n" + rest.partition("\n\n")[2])
    draft.replace(page)


if __name__ == "__main__":
    main()
