"""Finding, checking and bounding tours, of one instance or of a batch on all cores."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _convert
from ._instance import Kind, Source, load
from ._native import Batch
from ._results import Bounds, Result, Results
from .options import Algorithm, InstanceOptions, Lower, Path

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

# An array's shape decides between one result and a list, and no type says that shape. So each
# function returns `X | Any`: an X for editors, which a checker lets the caller use as a list too.


def solve(
    source: Source,
    *,
    seed: int = 1,
    effort: float | None = None,
    time_limit: float | None = None,
    initial: ArrayLike | Path | None = None,
    lower: Lower = "published",
    algorithm: Algorithm = "tuned",
    memory: int | None = None,
    threads: int | None = None,
    kind: Kind | None = None,
    **reading: Unpack[InstanceOptions],
) -> Result | Any:
    """Finds a tour, and gives a :class:`Result`; for a batch, :class:`Results`.

    ``source``, ``kind`` and further options are those of :class:`Instance`. A batch is an array of
    shape (sets, n, 2) or (sets, n, n), a list of instances, or a file of several.
    The same seed and ``effort`` give the same tour; ``time_limit`` is in seconds for each instance.
    With ``lower="optimum"``, the tour of a small instance is proven to be the shortest.
    """
    options = _options(
        reading,
        seed=seed,
        effort=effort,
        time_limit=time_limit,
        lower=lower,
        algorithm=algorithm,
        memory=memory,
        threads=threads,
    )
    batch, is_batch = load(source, kind, reading)
    tours = None if initial is None else _convert.tours(initial, is_batch)
    return _results(batch, is_batch, *batch.solve(tours, options))


def check(
    source: Source,
    tour: ArrayLike | Path,
    *,
    lower: Lower = "published",
    threads: int | None = None,
    kind: Kind | None = None,
    **reading: Unpack[InstanceOptions],
) -> Result | Any:
    """Verifies and scores a tour, or one for each instance of a batch, as :func:`solve` would.

    A tour is its cities from 0, with or without the first one again, or the path of a tour's file.
    An invalid tour is a result with that verdict, and no exception.
    """
    options = _options(reading, lower=lower, threads=threads)
    batch, is_batch = load(source, kind, reading)
    return _results(batch, is_batch, *batch.check(_convert.tours(tour, is_batch), options))


def bound(
    source: Source,
    method: Literal["bounds", "held-karp", "optimum"] = "held-karp",
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    kind: Kind | None = None,
    **reading: Unpack[InstanceOptions],
) -> Bounds | Any:
    """Proves lower bounds, and gives :class:`Bounds`; for a batch, :class:`Results` of them."""
    options = _options(reading, method=method, time_limit=time_limit, threads=threads)
    batch, is_batch = load(source, kind, reading)
    found = Results(Bounds(row) for row in json.loads(batch.bound(options)))
    return found if is_batch else found[0]


def _options(reading: Mapping[str, object], **own: object) -> str:
    _convert.check_options(reading, [*InstanceOptions.__annotations__, *own])
    return _convert.to_json({**own, "cache": reading.get("cache")})


def _results(
    batch: Batch, is_batch: bool, rows: str, tours: list[list[int] | None]
) -> Result | Results[Result]:
    pairs = enumerate(zip(json.loads(rows), tours, strict=True))
    found = Results(Result(row, tour, batch, index) for index, (row, tour) in pairs)
    return found if is_batch else found[0]
