"""From a model to Verilog or a bitstream."""

import os
import tempfile
from pathlib import Path
from typing import Any

from . import _command
from ._command import Option

Place = str | os.PathLike[str]


class Deployable:
    """What every model and network can do, given its `save`."""

    def save(self, path: Place) -> None:
        """Writes the file that the command line takes."""
        raise NotImplementedError

    def generate(self, out: Place, **options: Option) -> dict[str, Any]:
        """Writes a core that holds it into the folder `out`: Verilog, and a C driver.

        The options and the report are those of `pulsekernel gen --json`, such as `top="cancer"`,
        `bus="axi-lite"` or `testbench=True`.
        """
        return self._deploy("gen", {"out": out, **options})

    def build(self, board: Place, out: Place = "build", **options: Option) -> dict[str, Any]:
        """Builds a bitstream that wakes with it, for a board such as "icebreaker" or "ulx3s".

        The options and the report are those of `pulsekernel build --json`, such as `freq=50` or
        `sensor=(128, 128)`.
        """
        return self._deploy("build", {"board": board, "out": out, **options})

    def _subject(self) -> tuple[str, str]:
        """The option that takes its file, and a name for that."""
        return "model", "model.json"

    def _deploy(self, subcommand: str, options: dict[str, Option]) -> dict[str, Any]:
        option, name = self._subject()
        with tempfile.TemporaryDirectory(prefix="pulsekernel-") as folder:
            path = Path(folder, name)
            self.save(path)
            try:
                return _command.run(subcommand, {**options, option: path})
            except ValueError as error:
                raise ValueError(str(error).replace(str(path), f"the {option}")) from None
