"""What can go wrong besides bad input, which is a `ValueError`."""

import os
import sys
import warnings
from types import FrameType


class CheckError(RuntimeError):
    """The hardware differed from the golden model, hung, or missed its clock."""


class ToolError(RuntimeError):
    """An outside tool or a board is missing, or failed."""


class CoreWarning(UserWarning):
    """The job was done, but something was clipped, left out or coarsely rounded."""


def warn(message: str, category: type[Warning] = CoreWarning) -> None:
    """Warns at the first caller outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
