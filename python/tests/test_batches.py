import numpy
import pytest

import tourgate


def test_a_function_takes_batches_and_shares_out_their_time():
    sizes = []

    def in_order(instances, seed):
        sizes.append(len(instances))
        return numpy.tile(numpy.arange(len(instances[0])), (len(instances), 1))

    race = tourgate.race([tourgate.Batched(in_order, 4)], tourgate.generate_all("unit-square", 8, 6))
    assert sizes == [4, 2]
    assert [row["instances_in_process"] for row in race.results] == [4, 4, 4, 4, 2, 2]
    assert len({row["seconds"] for row in race.results[:4]}) == 1
    assert {row["verdict"] for row in race.results} == {"valid"}


def test_a_batch_that_lacks_a_tour_fails():
    short = tourgate.Batched(lambda instances, seed: [range(8)], 2)
    race = tourgate.race([short], tourgate.generate_all("unit-square", 8, 2))
    assert {row["message"] for row in race.results} == {"it returned 1 tour for a batch of 2"}
    with pytest.raises(ValueError, match="at least one"):
        tourgate.Batched(print, 0)


def test_an_array_of_tours_enters_a_race(tmp_path):
    numpy.save(tmp_path / "tours.npy", numpy.tile(numpy.arange(8), (3, 1)))
    batch = tourgate.generate_all("unit-square", 8, 3)
    race = tourgate.race(["tuned"], batch, tours=tmp_path / "tours.npy", instances=True, at=[0.1, 1])
    assert [entry["timed"] for entry in race.to_dict()["overall"]["entries"]] == [True, False]
    assert [at["seconds"] for at in race.to_dict()["at"]] == [0.1, 1]
