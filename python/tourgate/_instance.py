"""Instances: from arrays, from files, and generated."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _convert
from ._native import Batch
from .options import DataOptions, InstanceOptions, Path, ReadOptions

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

Kind: TypeAlias = Literal["points", "latlon", "matrix"]
Distribution: TypeAlias = Literal[
    "uniform",
    "clustered",
    "unit-square",
    "small-square",
    "board",
    "lattice",
    "explosion",
    "implosion",
    "rotation",
    "tnm",
    "roads",
    "mixed",
]
Source: TypeAlias = "Instance | Sequence[Instance] | Path | ArrayLike"


class _Options(ReadOptions, total=False):
    """``data`` is the name of the first parameter here."""

    cache: Path | None
    offline: bool
    source: str | Sequence[str] | None
    download_timeout: float | None


class Instance:
    """Cities and their distances. ``len(instance)`` is the number of cities.

    ``data`` is an (n, 2) or (n, 3) array of points, an (n, n) matrix of distances, or a path.
    ``kind`` says which, and is needed for ``"latlon"`` (degrees) and where the shape is ambiguous.
    Points are measured without rounding unless there is a ``metric``, such as ``"EUC_2D"``.
    ``fixed_edges`` are pairs of cities, from 0, that every tour must join.
    Further options are those of reading, such as ``open=True``, ``start=0`` and ``end=5``.
    """

    name: str
    metric: str
    symmetric: bool

    def __init__(
        self,
        data: Source | Batch,
        *,
        kind: Kind | None = None,
        fixed_edges: Iterable[Iterable[int]] | None = None,
        **options: Unpack[_Options],
    ) -> None:
        self._batch = data if isinstance(data, Batch) else load(data, kind, options)[0]
        if len(self._batch) != 1:
            raise ValueError(f"there are {len(self._batch)} instances in it; read_all takes them")
        if fixed_edges is not None:
            pairs = [list(map(operator.index, pair)) for pair in fixed_edges]
            for pair in pairs:
                if len(pair) != 2 or not all(0 <= city < 2**32 for city in pair):
                    raise ValueError(f"a fixed edge is two cities, counted from 0, and {pair} is not")
            self._batch = self._batch.with_fixed_edges(pairs)
        self.name, self._cities, self.metric, self.symmetric, self._is_rounded = self._batch.facts()

    def __len__(self) -> int:
        return self._cities

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {len(self)} cities, {self.metric}>"

    @property
    def ends(self) -> tuple[int | None, int | None] | None:
        """``None`` for a round trip. For an open route its start and its end, each ``None`` if free."""
        return self._batch.ends()

    @property
    def fixed_edges(self) -> list[tuple[int, int]]:
        """The pairs of cities that every tour must join."""
        return self._batch.fixed_edges()

    @property
    def coordinates(self) -> NDArray[Any] | None:
        """A new array with a row for each city, or ``None`` if there are only distances."""
        import numpy

        values = self._batch.coordinates()
        return None if values is None else numpy.frombuffer(values).reshape(len(self), -1).copy()

    @cached_property
    def matrix(self) -> NDArray[Any]:
        """All distances, from row to column: integers where they are whole, and ``inf`` for no road."""
        import numpy

        matrix = numpy.empty((len(self), len(self)))
        for city in range(len(self)):
            matrix[city] = numpy.frombuffer(self._batch.row(city))
        return matrix.astype(numpy.int64) if self._is_rounded and numpy.isfinite(matrix).all() else matrix

    def distance(self, start: int, end: int) -> float:
        """From one city to another."""
        if min(start, end) < 0:
            raise IndexError(f"there is no city {min(start, end)}")
        return self._batch.distance(start, end)

    def write(self, path: Path) -> None:
        """Saves it as TSPLIB."""
        self._batch.write(os.fspath(path))


def load(source: Any, kind: Kind | None, options: Mapping[str, object]) -> tuple[Batch, bool]:
    """The instances, and whether the caller has given a batch, even if of one."""
    if kind not in (None, "points", "latlon", "matrix"):
        raise ValueError(f"kind is 'points', 'latlon' or 'matrix', not {kind!r}")
    said: dict[str, object] = {"lat": 1, "lon": 2} if kind == "latlon" else {"input_format": kind}
    _convert.check_options(options, [*ReadOptions.__annotations__, *DataOptions.__annotations__])
    chosen = {key: value for key, value in {**said, **options}.items() if value is not None}
    keywords = _convert.to_json(chosen)
    if isinstance(source, Instance):
        return Batch.join([source._batch], keywords) if chosen else source._batch, False
    if _convert.is_path(source):
        batch = Batch.read(os.fspath(source), keywords)
        return batch, len(batch) > 1
    if (
        isinstance(source, list | tuple)
        and source
        and (isinstance(source[0], Instance) or _convert.is_path(source[0]))
    ):
        return Batch.join([load(part, kind, options)[0] for part in source], "{}"), True
    shape, values = _convert.numbers(source)
    if kind is None and shape[-2:] in ([2, 2], [3, 3]):
        raise ValueError(
            f"an array of shape {tuple(shape)} may be either; say kind='points' or kind='matrix'"
        )
    return Batch.from_array(shape, values, keywords), len(shape) == 3


def read(source: Path, *, kind: Kind | None = None, **options: Unpack[InstanceOptions]) -> Instance:
    """The instance in a file of any format that the command reads, or a public one by its name."""
    return Instance(load(source, kind, options)[0])


def read_all(
    source: Source, *, kind: Kind | None = None, **options: Unpack[InstanceOptions]
) -> list[Instance]:
    """All instances in a file, or in an array of shape (sets, n, 2) or (sets, n, n)."""
    return each_of(load(source, kind, options)[0])


def generate(distribution: Distribution, cities: int, seed: int = 1) -> Instance:
    """A random instance, as ``tourgate generate`` draws it."""
    return generate_all(distribution, cities, 1, seed)[0]


def generate_all(distribution: Distribution, cities: int, sets: int, seed: int = 1) -> list[Instance]:
    """``sets`` instances of ``"unit-square"`` from one seed, drawn as learned solvers' test sets are."""
    if min(cities, sets) < 1 or not 0 <= seed < 2**32:
        raise ValueError("cities and sets count from 1, and a seed from 0 to 2**32 - 1")
    return each_of(Batch.generate(distribution, cities, seed, sets))


def each_of(batch: Batch) -> list[Instance]:
    return [Instance(batch.pick(index)) for index in range(len(batch))]
