"""What ``solve``, ``check`` and ``bound`` return."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from ._instance import Instance
from ._native import Batch

if TYPE_CHECKING:
    import pandas

NOTEBOOK_WIDTH = 520


def frame(rows: Iterable[Mapping[str, object]]) -> pandas.DataFrame:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas; install it") from error
    return pandas.DataFrame(list(rows))


class Result:
    """A verified tour and its score, or why there is none. It is true if the tour is valid."""

    verdict: str
    """``"valid"``, ``"invalid-tour"``, or another of the command's verdicts."""
    message: str
    # These are None only after a bad answer. `| Any` spares the caller of `solve` a check for that.
    tour: list[int] | Any
    length: float | Any
    lower: float
    lower_kind: str
    deviation: float | Any
    """``100 * (length - lower) / lower``."""
    seconds: float

    def __init__(self, row: dict[str, Any], tour: list[int] | None, batch: Batch, index: int) -> None:
        self._row, self._batch, self._index, self.tour = row, batch, index, tour
        self.verdict, self.message, self.seconds = row["verdict"], row["message"], row["seconds"]
        self.length, self.deviation = row["length"], row["deviation"]
        self.lower, self.lower_kind = row["lower"], row["lower_kind"]

    def __getstate__(self) -> dict[str, Any]:
        """Of a batch, a pickle holds only this result's own instance."""
        return {**self.__dict__, "_batch": self._batch.pick(self._index), "_index": 0}

    def __bool__(self) -> bool:
        return self.verdict == "valid"

    def __repr__(self) -> str:
        if self.deviation is None:
            return f"<Result {self.verdict}: {self.message}>"
        return f"<Result length {self.length}, {self.deviation:.3f}% above {self.lower} ({self.lower_kind})>"

    @property
    def instance(self) -> Instance:
        return Instance(self._batch.pick(self._index))

    def to_pandas(self) -> pandas.DataFrame:
        """One row, with the columns of a record."""
        return frame([self._row])

    def to_svg(self) -> str | None:
        """The picture of the tour, if it is valid and its cities have coordinates."""
        return None if self.tour is None else self._batch.pick(self._index).draw(self.tour)

    def _repr_svg_(self) -> str | None:
        svg = self.to_svg()
        return svg and svg.replace("<svg ", f'<svg style="width:{NOTEBOOK_WIDTH}px;height:auto" ', 1)


class Bounds:
    """Lengths that no tour of an instance is below. ``lower`` is the highest, and ``kind`` names it."""

    lower: float
    kind: str
    nearest_neighbor: float
    geometric: float
    held_karp: float | None
    optimum: float | None

    def __init__(self, row: dict[str, Any]) -> None:
        kinds = ["optimum", "branch_and_cut", "held_karp", "geometric", "nearest_neighbor"]
        highest = max((kind for kind in kinds if kind in row), key=lambda kind: row[kind])
        self._row, self.lower, self.kind = row, row[highest], highest.replace("_", "-")
        self.nearest_neighbor, self.geometric = row["nearest_neighbor"], row["geometric"]
        self.held_karp, self.optimum = row.get("held_karp"), row.get("optimum")

    def __repr__(self) -> str:
        return f"<Bounds {self.lower} ({self.kind})>"

    def to_pandas(self) -> pandas.DataFrame:
        """One row, with each bound."""
        return frame([self._row])


Each = TypeVar("Each", Result, Bounds)


class Results(list[Each]):
    """One result for each instance of a batch. It is true if all are."""

    def __bool__(self) -> bool:
        return len(self) > 0 and all(self)

    def __repr__(self) -> str:
        more = f", and {len(self) - 3} more" if len(self) > 3 else ""
        return f"[{', '.join(map(repr, self[:3]))}{more}]"

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each instance."""
        return frame(each._row for each in self)
