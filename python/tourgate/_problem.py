"""A problem of your own, in place of the travelling salesman's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal


class Rejected(Exception):
    """What a checker raises for an answer that is not valid. A failed ``assert`` does the same."""


@dataclass(frozen=True)
class Problem:
    """A suite for any problem whose answers have a score. Instances and answers are text.

    ``generate(seed)`` returns an instance, and ``check(instance, answer)`` returns the score or raises
    :class:`Rejected`. A solver is then a function of an instance and a seed. The suite's own instances are
    those of ``seeds``, and trials draw others. All of these functions are called on another thread.
    """

    generate: Callable[[int], str]
    check: Callable[[str, str], float]
    better: Literal["lower", "higher"]
    seeds: Sequence[int] = (1, 2, 3)

    def __post_init__(self) -> None:
        if self.better not in ("lower", "higher"):
            raise ValueError(f"better is 'lower' or 'higher', not {self.better!r}")


class Bound:
    """A problem and its solvers, as the library calls them."""

    def __init__(self, problem: Problem, solvers: Sequence[Callable[[Any, int], Any]]) -> None:
        self.problem = problem
        self.solvers = solvers
        self.is_higher_better = problem.better == "higher"
        self.seeds = list(problem.seeds)
        self.generate = problem.generate

    def check(self, instance: str, answer: str) -> tuple[float, str | None]:
        try:
            return float(self.problem.check(instance, answer)), None
        except (Rejected, AssertionError) as rejection:
            return 0.0, str(rejection) or "the checker rejects it"

    def solve(self, index: int, instance: str, seed: int) -> str:
        answer = self.solvers[index](instance, seed)
        if not isinstance(answer, str):
            raise TypeError(f"an answer is text, not {type(answer).__name__}")
        return answer
