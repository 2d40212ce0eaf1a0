"""From what Python users have to what the library takes. NumPy is imported only when it is needed."""

from __future__ import annotations

import difflib
import json
import operator
import os
from collections.abc import Collection, Mapping
from typing import Any, TypeGuard

from .options import Path


class OptionError(TypeError, ValueError):
    """A keyword that the function does not have."""


def is_path(value: object) -> TypeGuard[Path]:
    return isinstance(value, str | os.PathLike)


def check_options(given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            raise OptionError(
                f"there is no option {name!r}" + "".join(f"; did you mean {each!r}?" for each in close)
            )


def to_json(options: Mapping[str, object]) -> str:
    """Paths and NumPy's numbers become plain values."""

    def plain(value: Any) -> object:
        if isinstance(value, Mapping):
            return dict(value)
        return (
            os.fspath(value) if is_path(value) else value.tolist() if hasattr(value, "tolist") else str(value)
        )

    # JSON has no infinity, and the library says why a value is out of range.
    finite = {key: str(value) if isinstance(value, float) else value for key, value in options.items()}
    return json.dumps(finite, default=plain)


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
            int(city) if isinstance(city, float) and city.is_integer() else operator.index(city)
            for city in listed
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
