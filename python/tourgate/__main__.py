"""The ``tourgate`` command."""

import os
import signal
import sys
from pathlib import Path

from . import _native


def leave_hook_environment() -> None:
    """pre-commit activates an environment that has only tourgate. A solver needs the user's own Python."""
    folder = os.environ.get("VIRTUAL_ENV")
    if os.environ.get("PRE_COMMIT") and folder and any(Path(folder).glob(".install_state_v*")):
        del os.environ["VIRTUAL_ENV"]
        entries = os.environ.get("PATH", "").split(os.pathsep)
        os.environ["PATH"] = os.pathsep.join(entry for entry in entries if Path(entry).parent != Path(folder))


def main() -> int:
    # The program decides for itself what Ctrl-C means.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    leave_hook_environment()
    return _native.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
