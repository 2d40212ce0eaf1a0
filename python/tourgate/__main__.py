"""The ``tourgate`` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The program decides for itself what Ctrl-C means.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
