import itertools
import json
import pickle
import signal
import subprocess
import threading
import xml.etree.ElementTree

import numpy as np
import pytest

import tourgate

SQUARE = [(0, 0), (3, 4), (3, 0), (0, 4)]


def points(*shape):
    return np.random.default_rng(1).random((*shape, 2))


def length(places, tour):
    return np.linalg.norm(places[tour] - np.roll(places[tour], 1, axis=0), axis=1).sum()


def test_a_tour_has_the_length_that_numpy_measures():
    places = points(200)
    found = tourgate.solve(places, seed=3)
    assert sorted(found.tour) == list(range(200))
    assert found.length == pytest.approx(length(places, found.tour), rel=1e-6)
    assert found.deviation == pytest.approx(100 * (found.length / found.lower - 1))
    assert tourgate.solve(places, seed=3, threads=1, memory=500).tour == found.tour


def test_any_layout_and_type_gives_the_same_instance():
    places = np.arange(40).reshape(20, 2) ** 2 % 97
    forms = [np.asfortranarray(places), np.repeat(places, 2, axis=0)[::2], places.tolist()]
    for form in forms + [places.astype(kind) for kind in ("float16", "float32", ">f8", "uint8", object)]:
        assert (tourgate.Instance(form).coordinates == places).all()


def test_a_one_way_matrix_is_solved_and_proven():
    matrix = np.random.default_rng(1).integers(1, 99, (7, 7))
    np.fill_diagonal(matrix, 0)
    shortest = min(matrix[[0, *rest], [*rest, 0]].sum() for rest in itertools.permutations(range(1, 7)))
    assert (tourgate.Instance(matrix).matrix == matrix).all()
    assert tourgate.solve(matrix).length == tourgate.bound(matrix, "optimum").optimum == shortest


def test_kinds_metrics_and_routes():
    quarter = tourgate.Instance([(0, 0), (0, 90), (90, 0)], kind="latlon").distance(0, 1)
    assert quarter == pytest.approx(1e7, rel=0.002)
    assert tourgate.Instance(SQUARE, metric="MAN_2D").matrix[0].tolist() == [0, 7, 3, 4]
    assert tourgate.solve(SQUARE, start=1, end=2).tour == [1, 3, 0, 2]
    assert tourgate.Instance(SQUARE, open=True, start=2).ends == (2, None)


def test_a_batch_is_solved_scored_and_bounded_in_one_call():
    batch = points(5, 30)
    found = tourgate.solve(batch, lower="optimum")
    checked = tourgate.check(batch, np.array([each.tour for each in found]))
    optima = [each.optimum for each in tourgate.bound(batch, "optimum")]
    assert [each.length for each in checked] == [each.length for each in found] == optima
    assert list(found.to_pandas()["deviation"]) == [0] * 5
    assert len(tourgate.solve(batch[:1])) == 1
    assert not tourgate.check(batch[:2], [found[0].tour, [0, 1]])


@pytest.mark.parametrize(
    ("tour", "message"),
    [
        ([0, 2, 1, 3], ""),
        ([0.0, 2, 1, 3, 0], ""),
        ([0, 1, 1, 3], "1 is repeated"),
        ([0, 1, 2, -1], "no city -1"),
    ],
)
def test_check_gives_a_verdict(tour, message):
    checked = tourgate.check(SQUARE, tour)
    assert checked.verdict == ("invalid-tour" if message else "valid")
    assert message in checked.message
    assert bool(checked) == (not message)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: tourgate.solve([(0, 0), (1, np.nan), (2, 2), (3, 1)]), ValueError, "set 1"),
        (lambda: tourgate.solve(np.zeros((5, 4))), ValueError, "shape"),
        (lambda: tourgate.solve([]), ValueError, "shape"),
        (lambda: tourgate.solve([(0, 0), (1,)]), ValueError, "one length"),
        (lambda: tourgate.solve(np.ones((3, 3))), ValueError, "kind='matrix'"),
        (lambda: tourgate.solve(np.ones((5, 2), complex)), TypeError, "real numbers"),
        (lambda: tourgate.solve(None), TypeError, "real numbers"),
        (lambda: tourgate.solve("nowhere.tsp"), FileNotFoundError, "nowhere.tsp"),
        (lambda: tourgate.solve(SQUARE, effort=-1), ValueError, "effort"),
        (lambda: tourgate.solve(SQUARE, efort=1), ValueError, "efort"),
        (lambda: tourgate.solve(SQUARE, initial=[0, 1]), ValueError, "missing"),
        (lambda: tourgate.check(SQUARE, [0, 1.5, 2, 3]), TypeError, "whole numbers"),
        (lambda: tourgate.check(points(2, 4), [[0, 1, 2, 3]]), ValueError, "1 tours for 2"),
        (lambda: tourgate.Instance(SQUARE).distance(0, 4), IndexError, "no city 4"),
        (lambda: tourgate.generate("round", 5), ValueError, "uniform"),
    ],
)
def test_bad_input_raises_an_ordinary_exception(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_files_and_the_command_agree_with_the_module(tmp_path):
    instance = tourgate.generate("clustered", 300, seed=4)
    instance.write(tmp_path / "mine.tsp")
    line = ["tourgate", "solve", "mine.tsp", "--tour", "mine.tour", "--format", "json"]
    printed = json.loads(subprocess.check_output(line))["results"][0]
    assert (
        printed["length"] == tourgate.solve(instance).length == tourgate.check("mine.tsp", "mine.tour").length
    )
    assert xml.etree.ElementTree.fromstring(tourgate.solve("mine.tsp")._repr_svg_()).tag.endswith("svg")


def test_the_learned_test_sets_are_numpys():
    drawn = [each.coordinates for each in tourgate.generate_all("unit-square", 20, 3, seed=1234)]
    assert (drawn == np.random.RandomState(1234).uniform(size=(3, 20, 2))).all()


def test_other_threads_run_and_ctrl_c_stops_the_work():
    # A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        tourgate.solve(points(2000), time_limit=3600)


def test_fixed_edges_are_kept_checked_and_pickled():
    crossed = pickle.loads(pickle.dumps(tourgate.Instance(SQUARE, fixed_edges=np.array([[1, 0]]))))
    assert crossed.fixed_edges == [(0, 1)]
    assert tourgate.solve(crossed).length == pytest.approx(16)
    assert tourgate.check(crossed, [0, 2, 1, 3]).verdict == "invalid-tour"
    for edges in [[(0, 9)], [(0, -1)], [(0, 1, 2)], [(0, 1), (0, 2), (0, 3)]]:
        with pytest.raises(ValueError, match="fixed edge"):
            tourgate.Instance(SQUARE, fixed_edges=edges)
