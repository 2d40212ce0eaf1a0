"""A quality gate and benchmark harness for travelling-salesman solvers, with a fast solver of its own.

>>> import tourgate
>>> tourgate.solve([(0, 0), (3, 4), (3, 0), (0, 4)]).length
14.0

Cities are numbered from 0. Every option has the name and the meaning of the command's flag:
``time_limit=2`` is ``--time-limit 2``.
"""

import os
import sys

from . import _native, options
from ._instance import Instance, generate, generate_all, read, read_all
from ._native import __version__
from ._problem import Problem, Rejected
from ._reports import History, Race, Report, StressReport
from ._results import Bounds, Result, Results
from ._runs import Batched, gate, history, race, stress
from ._tours import bound, check, solve

__all__ = [
    "Batched",
    "Bounds",
    "History",
    "Instance",
    "Problem",
    "Race",
    "Rejected",
    "Report",
    "Result",
    "Results",
    "StressReport",
    "__version__",
    "bound",
    "check",
    "gate",
    "generate",
    "generate_all",
    "history",
    "options",
    "race",
    "read",
    "read_all",
    "solve",
    "stress",
]

_native.launch_by(
    [sys.executable, "-I", "-S", os.path.join(os.path.dirname(__file__), "_helper.py")], _native.__file__
)
