"""What runs a job."""

from typing import NamedTuple

from ._errors import warn


class Hardware(NamedTuple):
    backend: str
    check: bool


def chosen(backend: str, check: bool) -> Hardware:
    if check and backend == "model":
        warn('check=True compares another backend with the golden model: add backend="verilator"')
    return Hardware(backend, bool(check))
