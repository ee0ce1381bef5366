"""The `pulsekernel` command."""

import signal
import sys

from . import _native
from ._command import LAUNCHER


def main() -> int:
    # The command clears up after Ctrl-C itself, and then dies of it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["pulsekernel", *sys.argv[1:]], _native.__file__, LAUNCHER)


if __name__ == "__main__":
    sys.exit(main())
