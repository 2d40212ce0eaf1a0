"""What ``gate``, ``race`` and ``stress`` return."""

from __future__ import annotations

import contextlib
import json
from typing import TYPE_CHECKING, Any

from . import _native
from ._results import frame

if TYPE_CHECKING:
    import pandas

FORMATS = [
    "table",
    "json",
    "csv",
    "markdown",
    "md",
    "latex",
    "junit",
    "github-benchmark",
    "bencher",
    "svg",
    "html",
]


class _Rendered:
    """A finding in every format that it has, which is how it is pickled."""

    def __init__(self, finding: _native.Finding | _Rendered) -> None:
        self.texts: dict[str, str] = {}
        for format in FORMATS:
            with contextlib.suppress(ValueError):
                self.texts[format] = finding.render(format)

    def render(self, format: str) -> str:
        if format not in self.texts:
            raise ValueError(f"there is no format {format!r}")
        return self.texts[format]


class _Finding:
    passed: bool
    """Whether the command would end with exit code 0. The object itself is true just then."""
    tracebacks: list[str]
    """That of each call that has raised an exception."""

    def __init__(self, finding: _native.Finding, tracebacks: list[str]) -> None:
        self._finding: _native.Finding | _Rendered = finding
        self.passed, self.tracebacks = finding.passed(), tracebacks

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_finding": _Rendered(self._finding)}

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
        """Each group's mean deviation in percent; ``None`` after a bad answer."""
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
            {"file": name, "solver": entry["solver"], **row}
            for name, entry in entries
            for row in entry["results"]
        ]

    def to_pandas(self) -> pandas.DataFrame:
        """The results, a row each."""
        return frame(self.results)

    def _repr_svg_(self) -> str:
        return self.render("svg")


class StressReport(_Finding):
    """What a stress test has found."""

    @property
    def faults(self) -> list[dict[str, Any]]:
        """One for each kind of failure, with its ``cause``, ``cities``, ``verdict``, ``path`` and so on."""
        faults: list[dict[str, Any]] = self.to_dict()["faults"]
        return faults


class History(_Finding):
    """What a history has found. ``render`` also takes ``"html"``, for the page."""

    @property
    def steps(self) -> list[dict[str, Any]]:
        """The gains, losses and drifts, each with its ``kind``, ``commit``, ``figure`` and ``change``."""
        steps: list[dict[str, Any]] = self.to_dict()["steps"]
        return steps
