"""Typed options, results that travel between processes, and comparisons of two functions."""

import multiprocessing
import pathlib
import pickle
import subprocess
import sys

import numpy as np
import pytest

import tourgate

SCRIPT = """
import tourgate

def in_order(instance: tourgate.Instance, seed: int) -> list[int]:
    return list(range(len(instance)))

instance: tourgate.Instance = tourgate.generate("uniform", 30, seed=1)
batch = tourgate.generate_all("unit-square", 10, sets=3)
result = tourgate.solve(instance, effort=2, lower="held-karp")
tourgate.check(instance, result.tour)
tourgate.bound(instance)
tourgate.read("cities.csv", metric="EUC_2D")
tourgate.read_all("cities.csv", open=True)
passed: bool = tourgate.gate(in_order, instance, threshold=5, against="tuned", budget=3).passed
tourgate.race([in_order, "tuned"], "builtin", seeds=2).results
tourgate.stress(in_order, budget=1).faults
"""


def in_order(instance, seed):
    return range(len(instance))


def by_x(instance, seed):
    return np.argsort(instance.coordinates[:, 0])


def strictly_checked(script):
    pathlib.Path("script.py").write_text(script)
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_script_passes_mypy_and_a_misspelt_option_fails_it():
    assert strictly_checked(SCRIPT).returncode == 0, strictly_checked(SCRIPT).stdout
    misspelt = strictly_checked(SCRIPT.replace("effort=", "efort=").replace("seeds=", "seedz="))
    assert '"efort"' in misspelt.stdout
    assert '"seedz"' in misspelt.stdout


def test_a_misspelt_option_and_one_that_cannot_apply_raise():
    instance = tourgate.generate("uniform", 20)
    with pytest.raises((TypeError, ValueError), match="effort"):
        tourgate.solve(instance, efort=2)
    with pytest.raises(ValueError, match="memory"):
        tourgate.gate(in_order, instance, threshold=5, memory_limit=100)


def test_a_pool_of_processes_returns_results():
    instances = [tourgate.generate("uniform", 30, seed=seed) for seed in (1, 2)]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        results = pool.map(tourgate.solve, instances)
    assert [result.length for result in results] == [tourgate.solve(each).length for each in instances]
    assert tourgate.check(instances[1], results[1].tour).length == results[1].length


def test_reports_and_races_pickle():
    instance = tourgate.generate("uniform", 30)
    for finding in (
        tourgate.gate(in_order, instance, threshold=5),
        tourgate.race([in_order, by_x], instance),
    ):
        copy = pickle.loads(pickle.dumps(finding))
        assert (copy.results, copy.render("markdown")) == (finding.results, finding.render("markdown"))


def test_one_function_is_compared_with_another_on_fresh_trials():
    def outcome(change, base):
        return tourgate.gate(change, "uniform-50-1", threshold=1e4, against=base).outcome

    assert [outcome(in_order, by_x), outcome(by_x, in_order), outcome(by_x, by_x)] == [
        "regressed",
        "improved",
        "ok",
    ]


def test_stress_shrinks_what_breaks_a_function():
    def forgets_repeats(instance, seed):
        return np.unique(instance.matrix, axis=0, return_index=True)[1]

    faults = tourgate.stress(forgets_repeats, budget=2).faults
    fault = next(each for each in faults if each["cause"] == "two cities at one point")
    assert (fault["cities"], fault["verdict"]) == (2, "invalid-tour")
    assert len(tourgate.read(fault["path"])) == 2


def test_the_tuning_recipe_finds_a_winner_that_holds_on_fresh_trials():
    page = (pathlib.Path(__file__).parents[2] / "docs/tuning.md").read_text()
    blocks = [block.split("```")[0] for block in page.split("```python\n")[1:]]
    pathlib.Path("tune.py").write_text("\n".join(blocks))
    ran = subprocess.run([sys.executable, "tune.py"], capture_output=True, text=True, check=False)
    assert ran.stdout.endswith("improved\n"), ran.stdout + ran.stderr


def test_a_history_names_the_commit_that_made_the_tours_longer():
    def git(*words):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    git("init", "-q")
    suite = (
        "[[file]]\nname = 'a'\nthreshold = 900\ngenerated = [{ kind = 'uniform', cities = 40, seeds = [1] }]"
    )
    pathlib.Path("tourgate.toml").write_text(suite)
    for key in ("points[city][0]", "city"):
        code = f"def solve(points):\n    return sorted(range(len(points)), key=lambda city: {key})"
        pathlib.Path("mine.py").write_text(code)
        git("add", "mine.py")
        git("commit", "-q", "-m", key)
    found = tourgate.history(function="mine:solve", tolerance=10, time_floor=10)
    assert [step["commit"] for step in found.steps] == [git("rev-parse", "HEAD")]
    assert not found.passed
    assert "<svg" in found.render("html")
