"""The keyword options of each function. Each has the name and the meaning of the command's flag."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Lower: TypeAlias = Literal["published", "bounds", "nearest-neighbor", "geometric", "held-karp", "optimum"]
Algorithm: TypeAlias = Literal["tuned", "reference"]


class DataOptions(TypedDict, total=False):
    """Where public instances come from, and where bounds are cached."""

    data: Path | None
    cache: Path | None
    offline: bool
    source: str | Sequence[str] | None
    download_timeout: float | None


class ReadOptions(TypedDict, total=False):
    """How an instance is read. A column is given by its name, or by its number from 1."""

    input_format: Literal["tsplib", "judge", "points", "matrix", "pairs", "lines"] | None
    metric: str | None
    x: str | int | None
    y: str | int | None
    z: str | int | None
    lat: str | int | None
    lon: str | int | None
    cost: str | int | None
    part: str | None
    skip: int | None
    decimal: Literal["point", "comma"] | None
    hash: Literal["comment", "row"] | None
    no_road: float | None
    open: bool
    start: str | int | None
    end: str | int | None
    optima: float | Path | None


class InstanceOptions(ReadOptions, total=False):
    """For the functions that take one instance or a batch."""

    data: Path | None
    cache: Path | None
    offline: bool
    download_timeout: float | None


class CallOptions(TypedDict, total=False):
    """How a solver is called. Times are in seconds, and memory is in megabytes."""

    build: str | None
    effort: float | None
    time_limit: float | None
    memory: int | None
    threads: int | None
    timeout: float | None
    memory_limit: int | None
    seed: int | None
    lower: Lower | None
    keep: Path | None


class OneSolverOptions(TypedDict, total=False):
    """A solver in a process of its own, in place of the first argument."""

    command: str | None
    answer: Path | None
    tour_form: str | None
    claim_form: str | None
    function: str | None
    algorithm: Algorithm | None


class RunOptions(CallOptions, ReadOptions, DataOptions, total=False):
    """What a gate and a race share."""

    only: str | Sequence[str] | None
    seeds: int | None
    jobs: int | None
    shard: str | None
    record: Path | None
    resume: bool
    target: float | None
    format: str | None
    output: Path | None
    report: Mapping[str, Path] | str | Sequence[str] | None


class GateOptions(RunOptions, OneSolverOptions, total=False):
    """Thresholds and margins are in percent, and the tolerance is in points."""

    tours: Path | None
    threshold: float | None
    tighten: bool
    budget: float | None
    draws: int | None
    fresh: bool
    baseline: Path | None
    records: Path | None
    inconclusive: Literal["pass", "fail"] | None
    tolerance: float | None
    time_margin: float | None
    time_floor: float | None
    memory_margin: float | None
    memory_floor: int | None
    integral: bool
    instances: bool
    verbose: bool


class RaceOptions(RunOptions, total=False):
    """The first four add entrants, after those of the first argument."""

    algorithm: str | Sequence[str] | None
    command: str | Sequence[str] | None
    function: str | Sequence[str] | None
    tours: Path | Sequence[Path] | None
    vary: str | Sequence[str] | None
    time_per_city: float | None
    relative_to: str | None
    at: float | Sequence[float] | None
    instances: bool
    keep_tours: Path | None
    plot: Path | None


class StressOptions(CallOptions, OneSolverOptions, total=False):
    budget: float | None
    threshold: float | None


class HistoryOptions(DataOptions, total=False):
    """The budget is in seconds, margins are in percent, and the tolerance is in points."""

    command: str | None
    answer: Path | None
    tour_form: str | None
    claim_form: str | None
    function: str | None
    solver: str | None
    build: str | None
    time_limit: float | None
    timeout: float | None
    memory_limit: int | None
    only: str | Sequence[str] | None
    jobs: int | None
    seed: int | None
    budget: float | None
    draws: int | None
    record: Path | None
    shard: str | None
    page: Path | None
    tolerance: float | None
    time_margin: float | None
    time_floor: float | None
    memory_margin: float | None
    memory_floor: int | None
