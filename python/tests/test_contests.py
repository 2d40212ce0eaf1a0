import json
import pathlib
import re
import subprocess
import sys

import numpy as np
import pytest

import tourgate


def good(instance, seed):
    return tourgate.solve(instance, seed=seed).tour


def in_order(instance, seed):
    return range(len(instance))


def test_a_function_passes_or_fails_as_on_the_command_line():
    report = tourgate.gate(good, only=["dec-0"], seeds=2)
    line = ["tourgate", "gate", "--only", "dec-0", "--seeds", "2", "--format", "json"]
    assert report
    assert report.deviations == {"dec-0": json.loads(subprocess.check_output(line))["files"][0]["deviation"]}
    assert not tourgate.gate(in_order, only=["dec-0"])


def test_an_exception_is_a_crash_with_its_traceback():
    def broken(instance, seed):
        return 1 / 0

    report = tourgate.gate(broken, only=["dec-0"])
    assert {row["verdict"] for row in report.results} == {"crashed"}
    assert re.search(r"ZeroDivisionError.*test_contests.py:\d+ in broken", report.results[0]["message"])
    assert "return 1 / 0" in str(report)
    assert tourgate.gate(lambda *_: None, only=["dec-0"]).results[0]["verdict"] == "unreadable-output"
    assert tourgate.gate(lambda *_: sys.exit(0), only=["dec-0"]).results[0]["verdict"] == "crashed"


def test_an_interrupt_is_no_result_and_the_gate_resumes():
    calls = []

    def interrupted(instance, seed):
        calls.append(seed)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return good(instance, seed)

    with pytest.raises(KeyboardInterrupt):
        tourgate.gate(interrupted, only=["dec-0"], record="results/")
    assert tourgate.gate(interrupted, only=["dec-0"], record="results/", resume=True)
    assert len(calls) == 3


def test_records_baselines_and_reports(tmp_path):
    options = {"suite": np.random.default_rng(1).random((3, 30, 2)), "threshold": 900, "name": "mine"}
    assert tourgate.gate(good, record="base.csv", **options)
    worse = tourgate.gate(in_order, baseline="base.csv", report={"junit": "gate.xml"}, **options)
    assert (worse.passed, worse.outcome) == (False, "regressed")
    assert "<failure" in (tmp_path / "gate.xml").read_text()
    with pytest.raises(ValueError, match="matches no group"):
        tourgate.gate(good, only=["dec-9"])


def test_a_failed_gate_shows_its_table_in_pytest(tmp_path):
    test = (
        "import tourgate\ndef test(): assert tourgate.gate(lambda i, s: range(len(i)), only='dec-0').passed"
    )
    (tmp_path / "test_mine.py").write_text(test)
    ran = subprocess.run([sys.executable, "-m", "pytest"], capture_output=True, text=True)
    assert re.search(r"^dec-0 .* FAIL$", ran.stdout, re.MULTILINE)


def test_a_race_takes_functions_and_programs():
    race = tourgate.race({"lazy": in_order, "ours": "tuned"}, [tourgate.generate("uniform", 50)], seeds=2)
    assert [(it["solver"], it["rank"]) for it in race.to_dict()["overall"]["entries"]] == [
        ("lazy", 2),
        ("ours", 1),
    ]
    assert race.to_pandas().shape[0] == 4
    assert race._repr_svg_().startswith("<svg")
    assert "performance profile" in race.render("html")


@pytest.mark.parametrize(
    ("code", "limit", "verdict"),
    [
        ("time.sleep(3600)", "--timeout=0.3", "time-limit"),
        ("b'x' * 10**8", "--memory-limit=50", "memory-limit"),
    ],
)
def test_limits_hold_through_the_installed_command(code, limit, verdict):
    command = f'{sys.executable} -c "import time; {code}"'
    line = ["tourgate", "gate", "--only", "dec-0", "--command", command, limit]
    ran = subprocess.run(line, capture_output=True, text=True)
    assert (ran.returncode, verdict in ran.stdout) == (1, True)


def test_the_manual_runs():
    page = (pathlib.Path(__file__).parents[2] / "docs/python.md").read_text()
    examples = [
        it for it in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "\nfrom " not in "\n" + it
    ]
    assert examples
    subprocess.run([sys.executable, "-c", "\n".join(examples)], check=True)
