"""Runs the command line in a process of its own, which can stop its tools when interrupted."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

from ._errors import CheckError, ToolError, warn

# -P keeps the working folder's modules from being imported.
LAUNCHER = [sys.executable, "-P", "-m", "pulsekernel"]

_ERRORS: dict[int, type[Exception]] = {1: CheckError, 2: ValueError}
_WARNING = "warning: "

Option = bool | int | float | str | os.PathLike[str] | tuple[int, ...] | None


def _flags(options: Mapping[str, Option]) -> list[str]:
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            flags.append(flag)
        elif isinstance(value, tuple | list):
            flags.append(f"{flag}={'x'.join(map(str, value[:2]))}")
        elif isinstance(value, os.PathLike):
            flags.append(f"{flag}={os.fspath(value)}")
        elif value is not None and value is not False:
            flags.append(f"{flag}={value}")
    return flags


def run(subcommand: str, options: Mapping[str, Option]) -> dict[str, Any]:
    """Gives the subcommand's JSON report. Its warnings and errors become Python's."""
    with subprocess.Popen(
        [*LAUNCHER, subcommand, "--json", *_flags(options)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            printed, notes = process.communicate()
        except BaseException:
            process.terminate()
            process.communicate()
            raise
    for note in notes.splitlines():
        if note.startswith(_WARNING):
            warn(note.removeprefix(_WARNING))
    report: dict[str, Any] = json.loads(printed) if printed else {}
    if process.returncode == 0:
        return report
    if report:
        raise _ERRORS.get(process.returncode, ToolError)(report["error"])
    if process.returncode == 2:
        raise ValueError(notes.removeprefix("error: ").split("\nUsage:")[0].strip())
    raise ToolError(f"{subcommand} ended with status {process.returncode}: {notes}")
