"""Calls one Python function for tourgate, instance after instance. python.rs describes the protocol.

It needs only the standard library, since it runs in the user's own interpreter.
"""

from __future__ import annotations

import contextlib
import importlib
import inspect
import json
import math
import numbers
import operator
import os
import random
import re
import socket
import sys
import time
import traceback
from array import array
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, reduce
from typing import Any

# What a word in the name or the type of the first parameter says that the function wants.
HINTS = {
    "instance": r"instance|problem",
    "matrix": (
        r"d|dm|dmat|dist(s|ances?)?|(dist(ance)?|cost|adj)?mat(rix)?|costs?|weights?|graph|adj(acency)?"
    ),
    "points": r"points?|pts|coord(s|inates?)?|loc(s|ations?)?|positions?|xys?",
}
SEED_NAMES = {"seed", "random_state", "random_seed", "rng_seed"}
SIZE_NAMES = {"n", "size", "dimension", "num_cities", "n_cities", "num_nodes", "n_nodes"}
TIME_NAMES = {"time_limit", "max_time", "max_processing_time", "duration_seconds"}
TOUR_NAMES = ["tour", "route", "path", "order", "permutation", "tours", "actions"]
LENGTH_NAMES = ["length", "distance", "cost", "tour_length", "total_distance"]
# A longer tuple is a tour, and no result with several parts.
MOST_PARTS = 5
MOST_LOG_BYTES = 1 << 22


class Harness:
    def __init__(self) -> None:
        port, secret = os.environ.pop("TOURGATE_HARNESS").split()
        self.socket = socket.create_connection(("127.0.0.1", int(port)))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.input = self.socket.makefile("rb")
        self.send({"secret": secret})

    def send(self, message: object) -> None:
        self.socket.sendall(json.dumps(message).encode() + b"\n")

    def floats(self, count: int) -> bytes:
        return self.input.read(8 * count)


class Instance:
    """Has what ``tourgate.Instance`` has, for a project that has not installed that package."""

    def __init__(self, index: int, facts: dict[str, Any], harness: Harness) -> None:
        self.name, self.metric, self.symmetric = facts["name"], facts["metric"], facts["symmetric"]
        self.ends = facts["ends"] and tuple(facts["ends"])
        self.fixed_edges = [tuple(edge) for edge in facts["fixed_edges"]]
        self._cities: int = facts["cities"]
        self._are_whole = facts["whole_distances"]
        self._index, self._harness = index, harness
        self._points = harness.floats(facts["values"])

    def __len__(self) -> int:
        return self._cities

    @cached_property
    def _distances(self) -> bytes:
        self._harness.send({"matrix": self._index})
        return self._harness.floats(len(self) ** 2)

    @cached_property
    def coordinates(self) -> Any:
        return self.table("points", as_array=has_numpy()) if self._points else None

    @cached_property
    def matrix(self) -> Any:
        return self.table("matrix", as_array=has_numpy())

    def distance(self, start: int, end: int) -> float:
        return float(self.matrix[start][end])

    def table(self, kind: str, as_array: bool) -> Any:
        """The points or the distances, with a row for each city."""
        values = self._points if kind == "points" else self._distances
        is_whole = kind == "matrix" and self._are_whole
        if as_array:
            numpy = importlib.import_module("numpy")
            return numpy.frombuffer(values).reshape(len(self), -1).astype("int64" if is_whole else "float64")
        flat: list[Any] = array("d", values).tolist()
        flat = list(map(int, flat)) if is_whole else flat
        width = len(flat) // len(self)
        rows = [flat[start : start + width] for start in range(0, len(flat), width)]
        return [tuple(row) for row in rows] if kind == "points" else rows

    def graph(self) -> Any:
        """The roads as a NetworkX graph, whose nodes are the cities from 0."""
        networkx = importlib.import_module("networkx")
        graph = networkx.Graph() if self.symmetric else networkx.DiGraph()
        graph.add_nodes_from(range(len(self)))
        for start, row in enumerate(self.table("matrix", as_array=False)):
            roads = ((end, length) for end, length in enumerate(row) if end != start and length < math.inf)
            graph.add_weighted_edges_from((start, end, length) for end, length in roads)
        return graph


def has_points(request: dict[str, Any]) -> bool:
    return all(facts["values"] for facts in request["instances"])


def has_fixed_edges(request: dict[str, Any]) -> bool:
    return any(facts["fixed_edges"] for facts in request["instances"])


def has_numpy() -> bool:
    try:
        importlib.import_module("numpy")
    except ImportError:
        return False
    return True


def signature(function: Callable[..., object]) -> inspect.Signature:
    """From Python 3.14 it would evaluate annotations, whose names may exist only for type checkers."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)


class Function:
    """A form says how it takes its instance, such as ``"matrix-array"`` or ``"points-list"``."""

    def __init__(self, name: str) -> None:
        module, attributes = name.rsplit(":", 1)
        # The first entry is this script's folder, unless PYTHONSAFEPATH has left that out.
        if not getattr(sys.flags, "safe_path", False):
            del sys.path[0]
        sys.path.insert(0, os.getcwd())
        if module.endswith(".py"):
            folder, module = os.path.split(os.path.abspath(module[: -len(".py")]))
            sys.path.insert(0, folder)
        elif os.path.isdir("src"):
            sys.path.insert(1, os.path.abspath("src"))
        sys.argv = [module]
        found: Any = reduce(getattr, attributes.split("."), importlib.import_module(module))
        self.call: Callable[..., object] = found
        try:
            listed = signature(found).parameters.values()
        except ValueError:  # A compiled function may not tell.
            listed = inspect.signature(lambda data: None).parameters.values()
        self.parameters = [each for each in listed if each.kind != each.VAR_KEYWORD]
        known = SEED_NAMES | SIZE_NAMES | TIME_NAMES
        self.data = next((each for each in self.parameters if each.name not in known), None)

    def hinted_kind(self) -> str | None:
        """The last word that hints decides, as in ``weighted_points`` and ``point_distances``."""
        for text in [self.data.name, str(self.data.annotation)] if self.data else []:
            for word in reversed(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)):
                for kind, hint in HINTS.items():
                    if re.fullmatch(hint, word.lower()):
                        return kind
        return None

    def may_want_graph(self) -> bool:
        """Whether NetworkX is in use, and the first parameter is named or typed as its graphs are."""
        if self.data is None or "networkx" not in sys.modules:
            return False
        return self.data.name.lower() in ("g", "graph") or "Graph" in str(self.data.annotation)

    def forms(self, request: dict[str, Any]) -> list[str]:
        """Those to try, the likeliest first."""
        kind, _, container = (request["takes"] or self.hinted_kind() or "").partition("-")
        kinds = [kind] if kind else ["points", "matrix", "instance"][0 if has_points(request) else 1 :]
        usual = ["array", "list"] if "numpy" in sys.modules else ["list", "array"]
        containers = [container] if container else usual
        forms = ["graph"] if self.may_want_graph() and not request["takes"] else []
        for kind in kinds:
            forms += [kind] if kind in ("instance", "graph") else [f"{kind}-{each}" for each in containers]
        if has_fixed_edges(request) and "instance" in forms:
            return ["instance"]
        if request["form"] in forms:
            return [request["form"]]
        # The other side of a comparison has settled the form, unless the function cannot take that.
        return [request["form"], *forms] if request["form"] and not request["takes"] else forms

    def arguments(
        self, form: str, instances: list[Instance], request: dict[str, Any]
    ) -> tuple[list[Any], dict[str, Any]]:
        kind, _, container = form.partition("-")
        if kind == "points" and not has_points(request):
            raise ValueError("the function takes points, and this instance has only distances")
        if kind != "instance" and has_fixed_edges(request):
            raise ValueError("only a function that takes the instance can be told of its fixed edges")
        as_array = container == "array"
        data: Any = instances
        if kind != "instance":
            data = [each.graph() if kind == "graph" else each.table(kind, as_array) for each in instances]
        if not request["is_batch"]:
            data = data[0]
        elif as_array:
            data = importlib.import_module("numpy").stack(data)
        positional, keywords = [], {}
        for parameter in self.parameters:
            is_required = parameter.default is parameter.empty and parameter.kind != parameter.VAR_POSITIONAL
            if parameter is self.data:
                value = data
            elif parameter.name in SIZE_NAMES and is_required:
                value = len(instances[0])
            elif parameter.name in TIME_NAMES and request["time_limit"] is not None:
                value = request["time_limit"]
            elif parameter.name in SEED_NAMES or (is_required and kind == "instance"):
                value = request["seed"]
            else:
                continue
            if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.VAR_POSITIONAL):
                positional.append(value)
            else:
                keywords[parameter.name] = value
        return positional, keywords


def candidates(returned: Any) -> Iterator[Any]:
    """The parts of a result that may be the tour."""
    for name in TOUR_NAMES:
        yield returned.get(name) if isinstance(returned, Mapping) else getattr(returned, name, None)
    yield returned
    if isinstance(returned, (tuple, list)) and len(returned) <= MOST_PARTS:
        yield from returned


def evaluated(returned: Any) -> Any:
    """A result with its generators run, so that their work counts in the function's time."""
    if isinstance(returned, Iterator):
        return list(returned)
    if type(returned) is tuple and len(returned) <= MOST_PARTS:
        return tuple(map(evaluated, returned))
    if type(returned) is dict:
        return {key: evaluated(value) for key, value in returned.items()}
    return returned


def claimed_lengths(returned: Any) -> list[str]:
    """The numbers beside the tour, of which one must be its length."""
    is_mapping = isinstance(returned, Mapping)
    parts = [returned.get(name) if is_mapping else getattr(returned, name, None) for name in LENGTH_NAMES]
    is_plain = type(returned) in (tuple, list) and len(returned) <= MOST_PARTS
    if is_plain and not all(isinstance(part, numbers.Real) for part in returned):
        parts = list(returned)
    lengths = [part for part in parts if isinstance(part, numbers.Real) and not isinstance(part, bool)]
    return [str(part) if isinstance(part, numbers.Integral) else repr(float(part)) for part in lengths]


def read_tour(returned: Any, instance: Instance) -> list[int] | None:
    """The cities from 0, out of a list, an array, or a tuple that holds one."""
    readings = []
    for part in candidates(returned):
        if isinstance(part, (str, bytes, set, Mapping)):
            continue
        with contextlib.suppress(TypeError, ValueError, IndexError, KeyError):
            listed = part.tolist() if hasattr(part, "tolist") else list(part)
            readings.append(read_cities(listed, instance))
    whole = (order for order in readings if is_tour(order, instance))
    return next(whole, max(readings, key=len, default=None))


def read_batch(returned: Any, instances: list[Instance]) -> list[list[int]] | None:
    """A tour for each instance, out of a list or an array of them, or a tuple that holds one."""
    readings = []
    for part in candidates(returned):
        with contextlib.suppress(TypeError):
            rows = part.tolist() if hasattr(part, "tolist") else list(part)
            orders = list(map(read_tour, rows, instances))
            if len(rows) == len(instances) and any(orders):
                readings.append([order or [] for order in orders])
    return max(readings, key=lambda orders: sum(map(is_tour, orders, instances)), default=None)


def read_cities(listed: list[Any], instance: Instance) -> list[int]:
    if listed and len(listed) >= len(instance) and hasattr(listed[0], "__len__"):
        # The points themselves, in visiting order.
        cities_at: dict[tuple[float, ...], list[int]] = {}
        for city, point in enumerate(instance.table("points", as_array=False)):
            cities_at.setdefault(point, []).append(city)
        found = (cities_at[tuple(point)] for point in listed)
        order = [cities.pop() if len(cities) > 1 else cities[0] for cities in found]
        is_closed = len(order) > len(instance) and tuple(listed[0]) == tuple(listed[-1])
        return order[:-1] if is_closed and instance.ends is None else order
    order = [
        int(city) if isinstance(city, float) and city.is_integer() else operator.index(city)
        for city in listed
    ]
    if len(order) > len(instance) and order[0] == order[-1] and instance.ends is None:
        order.pop()
    from_zero = [city - 1 for city in order]
    return from_zero if is_tour(from_zero, instance) else [max(-(2**62), min(city, 2**62)) for city in order]


def is_tour(order: list[int], instance: Instance) -> bool:
    return sorted(order) == list(range(len(instance)))


def places_of(error: BaseException) -> str:
    """The end of its traceback, as far as that is in the user's code."""
    own = (__file__, importlib.__file__)
    frames = traceback.extract_tb(error.__traceback__)
    frames[:] = [at for at in frames if at.filename not in own and not at.filename.startswith("<frozen")]
    places = " / ".join(f"{os.path.basename(at.filename)}:{at.lineno} in {at.name}" for at in frames[-5:])
    return places and f"; traceback: {places}"


def attempt(
    function: Function, form: str, instances: list[Instance], request: dict[str, Any]
) -> dict[str, Any]:
    # Most functions have no parameter for a seed, and draw from these.
    random.seed(request["seed"])
    if "numpy" in sys.modules:
        importlib.import_module("numpy.random").seed(request["seed"] % 2**32)
    reply: dict[str, Any] = {"seconds": 0, "cpu_seconds": 0}
    try:
        positional, keywords = function.arguments(form, instances, request)
        cpu_start = cpu_time()
        start = time.perf_counter()
        returned = evaluated(function.call(*positional, **keywords))
        reply = {"seconds": time.perf_counter() - start, "cpu_seconds": max(0, cpu_time() - cpu_start)}
        if request["is_batch"]:
            orders = read_batch(returned, instances)
        else:
            order = read_tour(returned, instances[0])
            orders = None if order is None else [order]
    except (Exception, SystemExit) as error:
        given = "" if request["form"] else f" when it was given the {form.replace('-', ' as one ')}"
        return {**reply, "raised": f"it raised {type(error).__name__}: {error}{given}{places_of(error)}"}
    if orders is None:
        each = f" for each of {len(instances)} instances" if request["is_batch"] else ""
        lack = f"it returned {type(returned).__name__}, which holds no list of cities{each}"
        return {**reply, "unreadable": lack}
    are_tours = all(map(is_tour, orders, instances))
    # On a few cities, the wrong form can give a tour too.
    is_telling = are_tours and len(instances[0]) > 3
    return {
        **reply,
        "orders": orders,
        "claims": [] if request["is_batch"] else claimed_lengths(returned),
        "is_tour": are_tours,
        "form": form if is_telling else None,
    }


def living_children(process: str = "self") -> Iterator[str]:
    """The numbers of its descendants that have not ended, such as a pool's workers. Only Linux tells."""
    with contextlib.suppress(OSError):
        for thread in os.listdir(f"/proc/{process}/task"):
            for child in process_file(process, f"task/{thread}/children").split():
                yield child
                yield from living_children(child)


def process_file(process: str, name: str) -> str:
    with contextlib.suppress(OSError), open(f"/proc/{process}/{name}") as file:
        return file.read()
    return ""


def cpu_time() -> float:
    """The CPU time of this process and its children."""
    ended = os.times()
    seconds = time.process_time() + ended.children_user + ended.children_system
    for child in living_children():
        ticks = process_file(child, "stat").rpartition(")")[2].split()[11:15]
        seconds += sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return seconds


def peak_memory() -> int | None:
    """The peak of this process with its living children, or that of an ended child if that is more."""
    if sys.platform == "win32":
        return None
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    living = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    for child in living_children():
        living += 1024 * sum(map(int, re.findall(r"VmHWM:\s*(\d+)", process_file(child, "status"))))
    return max(living, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)


def shorten_logs() -> None:
    """The output of all calls together must not reach the limit that is meant for one."""
    for stream in (1, 2):
        with contextlib.suppress(OSError):
            if os.fstat(stream).st_size > MOST_LOG_BYTES:
                os.ftruncate(stream, 0)
                os.lseek(stream, 0, os.SEEK_SET)


def main() -> None:
    harness = Harness()
    name = sys.argv[1]
    try:
        function = Function(name)
    except Exception as error:
        sys.exit(f"cannot load {name}: {type(error).__name__}: {error}{places_of(error)}")
    harness.send("ready")
    for line in harness.input:
        request = json.loads(line)
        instances = [Instance(index, facts, harness) for index, facts in enumerate(request["instances"])]
        shorten_logs()
        replies = []
        for form in function.forms(request):
            replies.append(attempt(function, form, instances, request))
            if replies[-1].get("is_tour"):
                break
        reply = replies[-1] if replies[-1].get("is_tour") else replies[0]
        harness.send({"returned": {**reply, "peak_memory": peak_memory()}})


if __name__ == "__main__":
    main()
