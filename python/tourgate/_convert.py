"""From what Python users have to what the library takes. NumPy is imported only when it is needed."""

from __future__ import annotations

import operator
import os
from collections.abc import Mapping
from typing import Any, TypeAlias, TypeGuard

Path: TypeAlias = str | os.PathLike[str]


def is_path(value: object) -> TypeGuard[Path]:
    return isinstance(value, str | os.PathLike)


def flags(**options: object) -> list[str]:
    """A list repeats its flag, and a mapping gives ``key=value`` for each entry."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            words += [f"{flag}={key}={each}" for key, each in value.items()]
        elif isinstance(value, list | tuple):
            words += [f"{flag}={each}" for each in value]
        elif value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


def numbers(data: object) -> tuple[list[int], bytes]:
    """The shape, and the values as 64-bit floats with the last index running fastest."""
    import numpy

    try:
        array = numpy.asarray(data)
        if array.dtype.kind not in "fiuO" or (array.ndim == 0 and array.dtype.kind == "O"):
            raise TypeError(
                f"expected an array of real numbers, and found {array.dtype} in {type(data).__name__}"
            )
        return list(array.shape), array.astype(numpy.float64, copy=False).tobytes()
    except ValueError as error:
        raise ValueError(f"expected rows of numbers, all of one length: {error}") from None


def cities(tour: Any) -> list[int]:
    """Floats will do if they are whole."""
    if isinstance(tour, str | bytes | set | Mapping):
        raise TypeError(f"a tour is a sequence of cities, not {type(tour).__name__}")
    listed = tour.tolist() if hasattr(tour, "tolist") else tour
    try:
        order = [
            int(it) if isinstance(it, float) and it.is_integer() else operator.index(it) for it in listed
        ]
    except TypeError as error:
        raise TypeError(f"a tour is a sequence of whole numbers: {error}") from None
    if order and max(max(order), -min(order)) >= 2**63:
        raise ValueError("a city's number is too large")
    return order


def tours(given: Any, is_batch: bool) -> str | list[list[int]]:
    if is_path(given):
        return os.fspath(given)
    if (
        is_batch
        and getattr(given, "ndim", 0) == 2
        and str(getattr(given, "dtype", "")).endswith(("int64", "int32"))
    ):
        lists: list[list[int]] = (
            given.astype("int64").tolist() if hasattr(given, "astype") else given.tolist()
        )
        return lists
    return [cities(tour) for tour in given] if is_batch else [cities(given)]
