import pytest

import tourgate


def check(instance, answer):
    if int(answer) > int(instance):
        raise tourgate.Rejected("too large")
    return int(answer)


def short_by(amount):
    return lambda instance, seed: str(int(instance) - amount)


PROBLEM = tourgate.Problem(lambda seed: str(100 + seed % 900), check, better="higher")


def test_three_functions_make_a_gate_and_a_race():
    assert tourgate.gate(short_by(1), PROBLEM, against=short_by(20))
    assert not tourgate.gate(short_by(20), PROBLEM, against=short_by(1))
    assert "rejected: too large" in str(tourgate.gate(short_by(-1), PROBLEM))
    race = tourgate.race({"poor": short_by(50), "good": short_by(0)}, PROBLEM)
    assert [entry["rank"] for entry in race.to_dict()["overall"]["entries"]] == [2, 1]


def test_a_crash_is_the_fault_of_the_function_that_has_it():
    assert "ZeroDivisionError" in str(tourgate.gate(lambda instance, seed: str(1 // 0), PROBLEM))
    with pytest.raises(ValueError, match="the checker fails"):
        tourgate.gate(lambda instance, seed: "many", PROBLEM)
