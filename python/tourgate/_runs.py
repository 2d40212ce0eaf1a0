"""Gates, races and stress tests, whose solvers may be functions in this process."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from . import _convert, _native
from ._instance import Instance, Kind, Source, each_of, load
from ._problem import Bound, Problem
from ._reports import History, Race, Report, StressReport
from .options import GateOptions, HistoryOptions, Path, RaceOptions, StressOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Batched:
    """A solver that takes a list of up to ``size`` instances and a seed, and returns a tour for each.

    The instances of one call have equally many cities, and its time is shared out among them.
    """

    function: Callable[[list[Instance], int], Any]
    size: int

    def __post_init__(self) -> None:
        if self.size < 1:
            raise ValueError("a batch has at least one instance")


Function: TypeAlias = Callable[[Instance, int], Any] | Callable[[str, int], str] | Batched
Verdict = TypeVar("Verdict", Report, StressReport)

# For instances in memory, these say how to read them. For files, the library takes them itself.
READING = ("metric", "open", "start", "end", "optima")


def gate(
    solver: Function | str | None = None,
    suite: Source | Sequence[Path] | Problem | None = None,
    *,
    against: Function | str | None = None,
    name: str | None = None,
    kind: Kind | None = None,
    **options: Unpack[GateOptions],
) -> Report:
    """Runs a solver over a suite, verifies every tour, and holds the deviations against thresholds.

    ``solver`` is a function of an :class:`Instance` and a seed that returns the cities in order, or a
    name as for ``--solver``. An exception is the verdict ``crashed``. Records call it ``name``.
    ``suite`` is a suite's name or path, a :class:`Problem`, or with ``threshold=`` instances;
    the default is the command's.
    ``against`` is a base to compare with on fresh trials: a function, a solver or a git revision.
    All flags of ``tourgate gate`` are options: ``only=["dec-1"]``, ``seeds=5``, ``record="results/"``,
    ``baseline="main"``, ``report={"junit": "gate.xml"}``, ``command="./solver {instance}"``.

    A function runs on this thread, so its memory is not measured, and a timeout is judged on return.
    """
    _convert.check_options(options, GateOptions.__annotations__)
    functions = _Functions()
    entrant = None if solver is None else functions.entrant(solver, None if isinstance(solver, str) else name)
    base = None if against is None else functions.entrant(against)
    targets, keywords = _targets(suite, kind, options, functions)
    return _shown(Report(_native.gate(entrant, base, targets, keywords, functions.ask), functions.tracebacks))


def race(
    solvers: Sequence[Function | str] | Mapping[str, Function | str],
    suite: Source | Sequence[Path] | Problem | None = None,
    *,
    kind: Kind | None = None,
    **options: Unpack[RaceOptions],
) -> Race:
    """Runs solvers in turns on the same instances, and ranks them. A mapping's keys are their labels.

    Solvers and the suite are as for :func:`gate`, and all flags of ``tourgate race`` are options.
    Ratios are to the first solver.
    """
    _convert.check_options(options, RaceOptions.__annotations__)
    if isinstance(solvers, str):
        raise TypeError("a race takes a list of solvers")
    functions = _Functions()
    if isinstance(solvers, Mapping):
        entrants = [functions.entrant(solver, label) for label, solver in solvers.items()]
    else:
        entrants = [functions.entrant(solver) for solver in solvers]
    targets, keywords = _targets(suite, kind, options, functions)
    return Race(_native.race(entrants, targets, keywords, functions.ask), functions.tracebacks)


def stress(
    solver: Function | str | None = None, suite: Path | None = None, **options: Unpack[StressOptions]
) -> StressReport:
    """Looks for inputs that break a solver, for ``budget`` seconds, and saves each, shrunk, in ``keep``.

    The solver is as for :func:`gate`. A function in this process cannot be stopped, so give one that may
    hang as ``function="module:name"``.
    """
    _convert.check_options(options, StressOptions.__annotations__)
    functions = _Functions()
    entrant = None if solver is None else functions.entrant(solver)
    path = None if suite is None else os.fspath(suite)
    finding = _native.stress(entrant, path, _convert.to_json(options), functions.ask)
    return _shown(StressReport(finding, functions.tracebacks))


def history(
    range: str | None = None, suite: Path | None = None, **options: Unpack[HistoryOptions]
) -> History:
    """Finds the commits that made a solver better or worse, in the checkout around the current folder.

    ``range`` is a git range such as ``"v1.0..main"``. The solver is the suite's, or ``command=`` or
    ``function="module:name"``, since it must run at other commits.
    """
    _convert.check_options(options, HistoryOptions.__annotations__)
    path = None if suite is None else os.fspath(suite)
    return History(_native.history(range, path, _convert.to_json(options)), [])


def _shown(report: Verdict) -> Verdict:
    # pytest shortens what an assertion shows, but shows a failed test's output whole.
    if not report.passed and "PYTEST_CURRENT_TEST" in os.environ:
        print(report)
    return report


def _targets(
    suite: Any, kind: Kind | None, options: Mapping[str, object], functions: _Functions
) -> tuple[_native.Batch | list[str] | Bound, str]:
    """Instances in memory, paths or a problem, and the options that are left for the library."""
    if isinstance(suite, Problem):
        return Bound(suite, functions.functions), _convert.to_json(options)
    paths = [] if suite is None else [suite] if _convert.is_path(suite) else suite
    if suite is None or (isinstance(paths, list | tuple) and paths and all(map(_convert.is_path, paths))):
        if kind is not None:
            raise ValueError("kind is for arrays; for files, give input_format, or lat and lon")
        return [os.fspath(path) for path in paths], _convert.to_json(options)
    batch, _ = load(suite, kind, {key: value for key, value in options.items() if key in READING})
    return batch, _convert.to_json({key: value for key, value in options.items() if key not in READING})


class _Functions:
    def __init__(self) -> None:
        self.functions: list[Callable[[Any, int], Any]] = []
        self.batched: set[int] = set()
        self.tracebacks: list[str] = []

    def entrant(
        self, solver: Function | str, label: str | None = None
    ) -> str | tuple[int, str, str | None, int | None]:
        """A solver's words; or a function's index, its name, its file and the size of its batches."""
        index = len(self.functions)
        function: Callable[[Any, int], Any]
        if isinstance(solver, Batched):
            self.batched.add(index)
            function, size = solver.function, solver.size
        elif callable(solver):
            function, size = solver, None
        else:
            return f"{label}={solver}" if label else str(solver)
        self.functions.append(function)
        name = label or str(getattr(function, "__name__", type(function).__name__)).strip("<>")
        return index, name, getattr(getattr(function, "__code__", None), "co_filename", None), size

    def ask(self, index: int, batch: _native.Batch, seed: int) -> tuple[str, list[list[int]], str]:
        """A verdict if there is one already, the cities for each instance, and a message."""
        is_batch = index in self.batched
        try:
            returned = self.functions[index](each_of(batch) if is_batch else Instance(batch), seed)
        except (Exception, SystemExit) as error:
            own = error.__traceback__.tb_next if error.__traceback__ else None
            self.tracebacks.append("".join(traceback.format_exception(type(error), error, own)))
            places = [f"{at.filename}:{at.lineno} in {at.name}" for at in traceback.extract_tb(own)[-5:]]
            return (
                "crashed",
                [],
                f"it raised {type(error).__name__}: {error}; traceback: {' / '.join(places)}",
            )
        try:
            return "", [_convert.cities(tour) for tour in (returned if is_batch else [returned])], ""
        except (TypeError, ValueError) as error:
            return "unreadable-output", [], f"it returned {type(returned).__name__}, and {error}"
