import numpy as np

from droughtatlas.drought.events import VARIABLES
from droughtatlas.frequency.distributions import fit
from droughtatlas.frequency.lmoments import sample_lmoments
from droughtatlas.frequency.sites import Sites
from droughtatlas.regions.repair import Repair

LINE = np.c_[np.arange(30.0), np.zeros(30)]
HALVES = np.repeat([0, 1], 15)


def sites(cvs):
    rng = np.random.default_rng(3)
    samples = [fit("gev", np.array([1, cv, 0.2])).quantile(rng.random(100)) for cv in cvs]
    ratios = sample_lmoments(np.array(samples))
    return Sites(dict.fromkeys(VARIABLES, ratios), np.full(len(cvs), 100), np.full(len(cvs), 60))


def test_a_heterogeneous_region_is_split_where_it_changes():
    repair = Repair(np.zeros(30, dtype=int), sites([0.2] * 15 + [0.35] * 15), 5, seed=1)
    repair.split(LINE + 9 * HALVES[:, None])
    assert (repair.labels == HALVES).all() or (repair.labels == 1 - HALVES).all()
    assert len(repair.moves) == 15 and "heterogeneous" in repair.moves[0].reason
    assert "split off 1 region" in repair.notices()[0]


def test_a_misfit_moves_to_the_neighbouring_region_that_it_fits():
    repair = Repair(HALVES, sites([0.2] * 14 + [0.35] * 16), 5, seed=1)
    repair.move(LINE)
    moves = repair.move_table(np.arange(30), repair.labels + 1)
    assert moves.iloc[:, :4].to_numpy().tolist() == [[14, "move", 1, 2]]
    assert "discordant" in moves["reason"][0]


def test_a_misfit_far_from_any_border_stays_to_be_flagged():
    repair = Repair(HALVES, sites([0.35] + [0.2] * 14 + [0.35] * 15), 5, seed=1)
    repair.move(LINE)
    assert (repair.labels == HALVES).all() and repair.notices() == []


def test_no_region_falls_below_the_least_size():
    repair = Repair(HALVES, sites([0.2] * 14 + [0.35] * 16), 15, seed=1)
    repair.split(LINE)
    repair.move(LINE)
    assert repair.moves == []
