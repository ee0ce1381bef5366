"""What runs a job."""

from typing import NamedTuple


class Hardware(NamedTuple):
    backend: str
    check: bool
