"""Sequent peak, the programs and the simulation are independent, so each checks the others."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.design import design, loucks_shares, model_yield, shih_shares
from droughtatlas.reservoir.ensemble import operate_future
from droughtatlas.reservoir.failures import failing_years
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.notices import about_study
from droughtatlas.reservoir.operation import RuleCurves, operate_designs, simulate, tally
from droughtatlas.reservoir.peak_design import peak_curves
from droughtatlas.reservoir.programs import full_lp, yield_model
from droughtatlas.reservoir.record import study_record
from droughtatlas.reservoir.sequent_peak import sequent_peak, sequent_peak_yield

SHARE = st.floats(0.05, 0.98)


def even(periods, loss=0.0, loss_rate=0.0):
    return Seasons(*np.outer([1, loss, loss_rate], np.ones(periods) / periods))


def annual(*volumes):
    return Inflow(np.array(volumes, dtype=float)[:, None], "year", "m3", 2001)


@st.composite
def rivers(draw, evaporation=True, gaps=True):
    """Skewed seasonal inflow of any size, with dry and negative periods, and an uneven demand."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    step, periods = draw(st.sampled_from([("month", 12), ("year", 1), ("dekad", 36)]))
    shape = draw(st.integers(1, 25)), periods
    volumes = random.lognormal(random.normal(size=periods), 0.8, shape)
    volumes *= random.choice([1, 0, -0.1], shape, p=[0.9, 0.07, 0.03])
    if gaps and len(volumes) > 2 and draw(st.booleans()):
        volumes[random.integers(1, len(volumes) - 1, 2)] = np.nan
    inflow = Inflow(volumes * 10.0 ** draw(st.integers(-4, 10)), step, "m3")
    assume(inflow.mean > 0)
    demand, lost = random.dirichlet(np.ones(periods), 2)
    lost *= 0.04 * (evaporation and draw(st.booleans()))
    return inflow, Seasons(demand, lost * inflow.mean / 4, lost)


def close(inflow, value):
    return pytest.approx(value, rel=1e-7, abs=1e-8 * inflow.mean)


@given(rivers(), SHARE)
def test_full_lp_equals_sequent_peak(river, share):
    inflow, seasons = river
    firm = share * inflow.mean
    storage = sequent_peak(inflow, seasons, firm).storage
    assert full_lp(inflow, seasons, firm=firm)[1] == close(inflow, storage)


@given(rivers(evaporation=False, gaps=False), SHARE)
def test_sequent_peak_equals_the_textbook_forward_form(river, share):
    inflow, seasons = river
    deficits = [0.0]
    for draft in np.tile((share * inflow.mean * seasons.demand - inflow.volumes).ravel(), 2):
        deficits.append(max(0.0, deficits[-1] + draft))
    empty = int(np.argmax(deficits))
    full = max(t for t in range(empty + 1) if deficits[t] == 0)
    peak = sequent_peak(inflow, seasons, share * inflow.mean)
    assert peak.storage == close(inflow, max(deficits))
    assert peak.critical.tolist() == [t % inflow.volumes.size for t in range(full, empty)]


@given(rivers(), SHARE)
def test_sequent_peak_is_the_least_storage_that_never_fails(river, share):
    inflow, seasons = river
    target, zeros = Target(share * inflow.mean), np.zeros_like(seasons.demand)
    storage = sequent_peak(inflow, seasons, target.firm).storage
    assume(0.01 * inflow.mean < storage < np.inf)

    def failures(active):
        run = simulate(inflow, seasons, target, RuleCurves(active, zeros, zeros).standard())
        return tally(inflow, target.firm * seasons.demand, run.release).failed_periods

    assert failures(storage) == 0 < failures(0.999 * storage)


@given(rivers(), SHARE)
def test_yield_for_a_storage_inverts_storage_for_a_yield(river, share):
    inflow, seasons = river
    firm = share * inflow.mean
    storage = sequent_peak(inflow, seasons, firm).storage
    modelled = design(inflow, seasons, Target(firm), "loucks").curves.active
    assume(0.01 * inflow.mean < min(storage, modelled) and storage + modelled < np.inf)
    assert sequent_peak_yield(inflow, seasons, storage) == close(inflow, firm)
    assert full_lp(inflow, seasons, active=storage)[0] == close(inflow, firm)
    assert model_yield(inflow, seasons, modelled, "loucks") == close(inflow, firm)


def test_yield_by_shihs_shares_fits_its_storage():
    inflow = Inflow(np.random.default_rng(3).lognormal(size=(15, 12)), "month", "m3")
    firm = model_yield(inflow, even(12), 6.0, "shih")
    fits, larger = (design(inflow, even(12), Target(y), "shih") for y in (firm, firm * 1.00001))
    assert fits.curves.active <= 6.0 < larger.curves.active


@given(rivers(evaporation=False), SHARE, st.floats(0, 0.5), st.sampled_from(["loucks", "shih"]))
def test_lossless_yield_model_is_two_sequent_peaks(river, share, secondary, method):
    inflow, seasons = river
    total = share * inflow.mean
    target = Target(total * (1 - secondary), total * secondary, int(inflow.complete.sum() > 1))
    found = design(inflow, seasons, target, method)
    shares = (
        shih_shares(inflow, seasons, found.demand) if method == "shih" else loucks_shares(inflow)
    )
    over_year = sequent_peak(inflow.by_year(), even(1), found.demand).storage
    assert found.over_year == close(inflow, over_year)
    within_year = total * np.ptp(np.cumsum(shares - seasons.demand))
    assert found.curves.active == close(inflow, over_year + within_year)
    assert found.curves.upper.max() == close(inflow, found.curves.active)
    assert (found.curves.lower <= found.curves.upper + 1e-8 * inflow.mean).all()
    secondary = found.demand - target.firm
    solved = yield_model(inflow, seasons, shares, firm=target.firm, secondary=secondary)
    assert found.over_year == close(inflow, solved.over_year)
    assert found.curves.upper == close(inflow, solved.over_year + solved.within_year)


def test_evaporation_in_the_yield_model_by_hand():
    # All inflow comes in the first half year: s = 0.5 Y + 1 + 0.2 s / 2 must last the second.
    inflow = Inflow(np.array([[100.0, 0.0]]), "month", "m3")
    seasons = even(2, loss=2, loss_rate=0.4)
    found = yield_model(inflow, seasons, np.array([1.0, 0.0]), firm=34)
    assert (found.over_year, found.active) == pytest.approx((0, 20))
    # The year loses 2 + 0.4 s / 2, so its 100 give at most Y = 88, where s = 50.
    assert yield_model(inflow, seasons, np.array([1.0, 0.0]), active=1e3).firm == pytest.approx(88)


def test_shihs_shares_by_hand():
    # A storage of 4 serves the driest year. The next releases 5, spills 5, and then has only 4.
    inflow = Inflow(np.array([[20.0, 20], [1, 5], [14, 0], [20, 20]]), "month", "m3")
    assert shih_shares(inflow, even(2), np.full(4, 10.0)) == pytest.approx([10 / 14, 4 / 14])
    assert loucks_shares(inflow) == pytest.approx([1 / 6, 5 / 6])


def test_a_year_without_water_lends_no_shares():
    inflow = Inflow(np.array([[0.0, 0], [1, 3], [9, 9]]), "month", "m3")
    assert loucks_shares(inflow).tolist() == [0.25, 0.75]


def test_failure_years_follow_the_critical_period_not_the_driest_years():
    inflow = annual(30, 3, 30, 6, 5, 6, 30)
    failing = [failing_years(inflow, even(1), Target(2, 8, count)) for count in (1, 2)]
    assert [inflow.years[years].tolist() for years in failing] == [[2005], [2002, 2005]]


@given(rivers(), SHARE, st.floats(0.1, 1), st.integers(1, 3))
def test_no_other_failure_years_need_less_storage(river, share, secondary, count):
    inflow, seasons = river
    inflow = replace(inflow, volumes=inflow.volumes[:9])
    years = np.flatnonzero(inflow.complete)
    assume(count < len(years) and inflow.mean > 0)
    target = Target(*share * inflow.mean * np.array([1 - secondary, secondary]), count)

    def storage(failing):
        return sequent_peak(inflow, seasons, target.by_year(failing)).storage

    chosen, every = failing_years(inflow, seasons, target), np.arange(len(inflow.volumes))
    least = min(storage(np.isin(every, some)) for some in combinations(years, count))
    assert chosen[years].sum() == count
    assert storage(chosen) == pytest.approx(least, rel=1e-5, abs=1e-8 * inflow.mean)


@given(rivers(), SHARE)
def test_sequent_peak_curves_reach_the_storage_and_guard_the_firm_yield(river, share):
    inflow, seasons = river
    target = Target(*share * inflow.mean * np.array([0.5, 0.5]), int(inflow.complete.sum() > 1))
    demand = target.by_year(failing_years(inflow, seasons, target))
    storage, curves = (
        sequent_peak(inflow, seasons, demand).storage,
        peak_curves(inflow, seasons, target),
    )
    assume(storage < np.inf)
    assert curves.active == close(inflow, storage)
    assert (curves.lower <= curves.upper).all()
    assume(curves.lower.max() < curves.active)
    run = simulate(inflow, seasons, target, curves)
    assert tally(inflow, target.firm * seasons.demand, run.release).failed_periods == 0


@given(rivers(), SHARE, st.floats(0.5, 1.5))
def test_a_future_that_is_not_run_scores_as_if_it_were(river, share, size):
    inflow, seasons = river
    targets = [Target(share * inflow.mean)]
    storage = sequent_peak(inflow, seasons, targets[0].firm).storage
    curves = [peak_curves(inflow, seasons, targets[0]).within(size * storage)]
    _, simulated = operate_designs(inflow, seasons, targets, curves)
    assert list(operate_future(inflow, seasons, targets, curves).items()) == list(simulated.items())


def test_rule_curves_and_reliability_at_sequent_peak_and_at_each_capacity():
    # Of 24 a year, the six dry months lack 2 each, and only 1 each in the second year.
    flows = np.array([[9.0] * 6 + [0] * 6, [9] * 6 + [1] * 6])
    sizing = Sizing(yields=24, demand=[1] * 12, capacities=[10, 30], dead_storage=1)
    tables = study_record(Inflow(flows, "month", "m3"), sizing)[0].tables()
    scored = tables["reliability_by_storage"].query("rule == 'standard'")
    assert scored.sized_by.tolist() == ["sequent peak", "capacity", "capacity"]
    assert scored.capacity.tolist() == pytest.approx([13, 10, 30])
    assert scored.failed_years.tolist() == [0, 1, 0]
    assert scored.by_volume.tolist() == pytest.approx([1, 45 / 48, 1])
    curves = tables["rule_curves_by_storage"].upper.to_numpy().reshape(3, 12)
    assert curves[0] == pytest.approx([0, 0, 0, 0, 0, 5, 12, 10, 8, 6, 4, 2])
    assert curves[1] == pytest.approx(np.minimum(curves[0], 9))


def test_a_gap_neither_joins_two_droughts_nor_counts_as_dry():
    study, runs = study_record(annual(40, 4, np.nan, 3, 40, 40), Sizing(yields=10))
    row = study.storage.iloc[0]
    assert row[["over_year", "sequent_peak", "full_lp"]].tolist() == pytest.approx([7, 7, 7])
    assert row.if_gaps_were_driest == pytest.approx(6 + 7 + 7)
    assert "gaps" in row.note
    assert study.reliability[["years", "by_year"]].iloc[0].tolist() == [5, 5 / 6]
    assert runs.release.isna().tolist() == [False, False, True, False, False, False]


def test_a_drought_across_the_ends_of_the_record_is_noted():
    row = study_record(annual(4, 40, 40, 3), Sizing(yields=10))[0].storage.iloc[0]
    assert row.sequent_peak == pytest.approx(13)
    assert (row.critical_start, row.critical_end) == ("2004-01-01", "2002-01-01")
    assert "end of the record" in row.note


@pytest.mark.parametrize("inflow", [annual(5, 15), annual(5, np.nan, 15)])
def test_no_storage_gives_more_than_the_mean_inflow(inflow):
    study, _ = study_record(inflow, Sizing(yields=[10, 10.01], capacities=1e6))
    assert study.storage.over_year.tolist() == pytest.approx([5, np.inf])
    assert study.yields.iloc[0][["yield_model", "sequent_peak", "full_lp"]].tolist() == [10] * 3
    assert "brings 10 m3 in a mean year" in about_study("x", study)[1]


def test_evaporation_can_rule_out_a_yield_below_the_mean():
    lake = {"depth_mm": 1000, "full_area_km2": 5, "full_storage": 10}
    inflow = replace(annual(1, 1, 1, 37), unit="1e6m3")
    row = study_record(inflow, Sizing(yields=9.5, evaporation=lake))[0].storage.iloc[0]
    assert row.sequent_peak == row.full_lp == np.inf
    assert "evaporate" in row.note


def test_dead_and_flood_storage_add_to_the_total_only():
    inflow = Inflow(np.random.default_rng(1).lognormal(size=(9, 12)), "month", "m3")
    plain = study_record(inflow, Sizing(yields=12))[0].storage.iloc[0]
    sizing = Sizing(yields=12, dead_storage=2, flood_storage=3, capacities=plain.total + 5)
    study, _ = study_record(inflow, sizing)
    row = study.storage.iloc[0]
    assert row.total == pytest.approx(plain.over_year + plain.within_year + 5)
    assert row.sequent_peak == plain.sequent_peak == pytest.approx(row.sequent_peak_total - 5)
    assert study.yields.yield_model[0] == pytest.approx(12)


@given(rivers(), SHARE, st.floats(0, 2), st.booleans())
def test_every_simulation_conserves_water(river, share, size, by_curves):
    inflow, seasons = river
    target = Target(*inflow.mean * share * np.array([0.8, 0.5]), requested=2 * inflow.mean)
    active = size * inflow.mean
    curves = RuleCurves(active, *np.outer([0.3, 0.7], active * seasons.demand**0.1))
    run = simulate(inflow, seasons, target, curves if by_curves else curves.standard())
    known = ~np.isnan(inflow.volumes.ravel())
    left = run.storage + run.inflow - run.release - run.evaporation - run.spill
    np.testing.assert_allclose(left, run.end_storage, rtol=0, atol=1e-12 * inflow.mean)
    joined = known[1:] & known[:-1]
    assert (run.storage[1:] == run.end_storage[:-1])[joined].all()
    assert (run.inflow == np.maximum(inflow.volumes.ravel(), -run.storage))[known].all()
    assert np.nanmin([run.release, run.evaporation, run.spill, run.end_storage]) >= 0
    assert np.nanmax(run.end_storage) <= active
    assert (run.end_storage[run.spill > 0] == active).all()
