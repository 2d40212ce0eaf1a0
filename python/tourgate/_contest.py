"""Gates and races, whose solvers may be functions in this process."""

from __future__ import annotations

import json
import os
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _convert, _native
from ._instance import Instance, Kind, Source, load
from ._results import frame

if TYPE_CHECKING:
    import pandas

Function: TypeAlias = Callable[[Instance, int], Any]

# For instances in memory, these say how to read them. For files, the command takes them itself.
READING = ("metric", "open", "start", "end", "optima")


class _Finding:
    passed: bool
    """Whether the command would end with exit code 0. The object itself is true just then."""
    tracebacks: list[str]
    """That of each call that has raised an exception."""

    def __init__(self, finding: _native.Finding, tracebacks: list[str]) -> None:
        self._finding, self.passed, self.tracebacks = finding, finding.passed(), tracebacks

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return "\n".join([self.render(), *self.tracebacks[:1]])

    def render(self, format: str = "table") -> str:
        """As ``--format`` prints it: ``"json"``, ``"csv"``, ``"markdown"``, ``"latex"`` and so on."""
        return self._finding.render(format)

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        whole: dict[str, Any] = json.loads(self.render("json"))
        return whole


class Report(_Finding):
    """What a gate has found. It prints as the command's table."""

    @property
    def outcome(self) -> str | None:
        """Against the baseline, if any: ``"ok"``, ``"improved"``, ``"regressed"`` or ``"inconclusive"``."""
        outcome: str | None = (self.to_dict()["comparison"] or {}).get("outcome")
        return outcome

    @property
    def deviations(self) -> dict[str, float | None]:
        """Each file's mean deviation in percent; ``None`` after a bad answer."""
        return {file["name"]: file["deviation"] for file in self.to_dict()["files"]}

    @property
    def results(self) -> list[dict[str, Any]]:
        """One for each instance and seed, with its ``file``, ``verdict``, ``length`` and so on."""
        return [{"file": file["name"], **row} for file in self.to_dict()["files"] for row in file["results"]]

    def to_pandas(self) -> pandas.DataFrame:
        """The results, a row each."""
        return frame(self.results)

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


class Race(_Finding):
    """What a race has found. ``render`` also takes ``"svg"``, and ``"html"`` for the whole page."""

    @property
    def results(self) -> list[dict[str, Any]]:
        """One for each entrant, instance and seed."""
        entries = [(file["name"], entry) for file in self.to_dict()["files"] for entry in file["entries"]]
        return [
            {"file": name, "solver": it["solver"], **row} for name, it in entries for row in it["results"]
        ]

    def to_pandas(self) -> pandas.DataFrame:
        """The results, a row each."""
        return frame(self.results)

    def _repr_svg_(self) -> str:
        return self.render("svg")


def gate(
    solver: Function | str | None = None,
    suite: Source | Sequence[_convert.Path] | None = None,
    *,
    name: str | None = None,
    kind: Kind | None = None,
    **options: object,
) -> Report:
    """Runs a solver over a suite, verifies every tour, and holds the deviations against thresholds.

    ``solver`` is a function of an :class:`Instance` and a seed that returns the cities in order, or a
    name as for ``--solver``. An exception is the verdict ``crashed``. Records call it ``name``.
    ``suite`` is a suite's name or path, or with ``threshold=`` instances; the default is the command's.
    All flags of ``tourgate gate`` are options: ``only=["dec-1"]``, ``seeds=5``, ``record="results/"``,
    ``baseline="main"``, ``report={"junit": "gate.xml"}``, ``command="./solver {instance}"``.

    A function runs on this thread, so its memory is not measured, and a timeout is judged on return.
    """
    functions = _Functions()
    entrant = functions.add(name, solver) if callable(solver) else None
    instances, targets = _targets(suite, kind, options)
    flags = _convert.flags(solver=None if entrant else solver, **options)
    report = Report(_native.gate(entrant, instances, flags + targets, functions.ask), functions.tracebacks)
    # pytest shortens what an assertion shows, but shows a failed test's output whole.
    if not report.passed and "PYTEST_CURRENT_TEST" in os.environ:
        print(report)
    return report


def race(
    solvers: Sequence[Function | str] | Mapping[str, Function | str],
    suite: Source | Sequence[_convert.Path] | None = None,
    *,
    kind: Kind | None = None,
    **options: object,
) -> Race:
    """Runs solvers in turns on the same instances, and ranks them. A mapping's keys are their labels.

    Solvers and the suite are as for :func:`gate`, and all flags of ``tourgate race`` are options.
    """
    if isinstance(solvers, str):
        raise TypeError("a race takes a list of solvers")
    labelled = solvers.items() if isinstance(solvers, Mapping) else [(None, it) for it in solvers]
    functions = _Functions()
    entrants = [functions.add(label, it) for label, it in labelled if callable(it)]
    named = [f"{label}={it}" if label else it for label, it in labelled if not callable(it)]
    instances, targets = _targets(suite, kind, options)
    flags = _convert.flags(solver=named, **options)
    return Race(_native.race(entrants, instances, flags + targets, functions.ask), functions.tracebacks)


def _targets(
    suite: Any, kind: Kind | None, options: dict[str, object]
) -> tuple[_native.Batch | None, list[str]]:
    """Instances in memory, or else the command's positional arguments."""
    paths = [] if suite is None else [suite] if _convert.is_path(suite) else suite
    if suite is None or (isinstance(paths, list | tuple) and paths and all(map(_convert.is_path, paths))):
        if kind is not None:
            raise ValueError("kind is for arrays; for files, give input_format, or lat and lon")
        return None, ["--", *(os.fspath(path) for path in paths)]
    return load(suite, kind, {key: options.pop(key) for key in READING if key in options})[0], []


class _Functions:
    def __init__(self) -> None:
        self.by_name: dict[str, Function] = {}
        self.tracebacks: list[str] = []

    def add(self, name: str | None, function: Function) -> tuple[str, str | None]:
        """Its name and its file."""
        name = name or str(getattr(function, "__name__", type(function).__name__)).strip("<>")
        self.by_name[name] = function
        return name, getattr(getattr(function, "__code__", None), "co_filename", None)

    def ask(self, name: str, instance: _native.Batch, seed: int) -> tuple[str, list[int], str]:
        """A verdict if there is one already, the cities, and a message."""
        try:
            returned = self.by_name[name](Instance(instance), seed)
        except (Exception, SystemExit) as error:
            own = error.__traceback__.tb_next if error.__traceback__ else None
            self.tracebacks.append("".join(traceback.format_exception(type(error), error, own)))
            places = [f"{it.filename}:{it.lineno} in {it.name}" for it in traceback.extract_tb(own)[-5:]]
            return (
                "crashed",
                [],
                f"it raised {type(error).__name__}: {error}; traceback: {' / '.join(places)}",
            )
        try:
            return "", _convert.cities(returned), ""
        except (TypeError, ValueError) as error:
            return "unreadable-output", [], f"it returned {type(returned).__name__}, and {error}"
