import numpy as np
import pytest
from gauges import network, read_real
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree, distance

from droughtatlas.config.analysis import Drought, Regions
from droughtatlas.drought.screening import screen
from droughtatlas.errors import InputError
from droughtatlas.regions.features import climate, scaled_features
from droughtatlas.regions.formation import split_network
from droughtatlas.regions.partition import WardTree, choose_count, north_to_south, silhouette
from droughtatlas.regions.stability import adjusted_rand, stays_with_region
from droughtatlas.spatial.plane import Plane

QUICK = Regions(maps=3, steps=1000)


def described(stations, rainfall):
    gauges, indexed = screen(stations.assign(problem=""), rainfall, Drought(), 30)
    gauges = gauges.assign(**climate(indexed.rain.mm))
    return gauges, Plane.around(gauges).of(gauges)


@pytest.mark.parametrize(("groups", "size"), [(2, 30), (3, 6), (4, 12)])
def test_planted_regions_are_recovered_and_numbered_from_the_north(groups, size):
    gauges, xy = described(*network(groups * size, groups=groups))
    for seed in (1, 2):
        labels = split_network(gauges, xy, QUICK, seed).labels
        assert north_to_south(labels, xy).tolist() == [1 + i % groups for i in range(len(xy))]


def test_the_order_of_the_gauges_does_not_matter():
    gauges, xy = described(*network(30))
    settings = Regions(maps=3, steps=1000, count=4)
    forward = split_network(gauges, xy, settings, 1)
    backward = split_network(gauges[::-1], xy[::-1], settings, 1)
    np.testing.assert_array_equal(forward.som.weights, backward.som.weights)
    assert adjusted_rand(forward.labels, backward.labels[::-1]) == 1


def test_six_regions_of_taiwan_are_compact(shared):
    gauges, xy = described(*read_real(shared, "taiwan_grid68"))
    labels = split_network(gauges, xy, Regions(count=6), 1).labels
    assert len(set(labels)) == 6 and np.bincount(labels).min() >= 5
    nearest = KDTree(xy).query(xy, k=4)[1][:, 1:]
    assert (labels[nearest] == labels[:, None]).any(axis=1).mean() > 0.95
    within = np.mean([distance.pdist(xy[labels == label]).mean() for label in range(6)])
    assert within < 0.5 * distance.pdist(xy).mean()


def test_absent_and_constant_features_are_told():
    gauges, xy = described(*network(20))
    for elevation, kept, words in (
        (np.nan, False, "missing at 20 gauges"),
        (5.0, False, "same at every gauge"),
        ([np.nan, *range(19)], True, "nearest gauge's value"),
    ):
        features, [notice] = scaled_features(gauges.assign(elevation_m=elevation), xy)
        assert ("elevation_m" in features) == kept and words in notice
        assert (features.min() == 0).all() and (features.max() == 1).all()


def test_the_seasonality_vector():
    only_april, even = np.tile(np.arange(12) == 3, 2) * 80.0, np.full(24, 10.0)
    found = climate(np.array([only_april, even]))
    np.testing.assert_allclose(list(found.values()), [[80, 120], [0, 0], [1, 0]], atol=1e-12)


def test_a_month_that_was_never_read_is_not_dry():
    assert np.isnan(
        list(climate(np.where(np.arange(24) % 12 == 1, np.nan, 10.0)[None]).values())
    ).all()


def test_small_networks():
    gauges, xy = described(*network(9))
    split = split_network(gauges, xy, QUICK, 1)
    assert not split.labels.any() and "too small to split" in split.notices[0]
    with pytest.raises(InputError, match="9 gauges cannot fill 2 regions of 5"):
        split_network(gauges, xy, Regions(count=2), 1)


@given(st.integers(0, 999), st.integers(2, 8), st.integers(0, 15), st.booleans())
def test_a_cut_has_the_count_asked_for_and_no_small_region(seed, count, spare, with_ties):
    points = np.random.default_rng(seed).standard_cauchy((5 * count + spare, 2))
    sizes = np.bincount(WardTree(np.sign(points) if with_ties else points, 5).cut(count))
    assert len(sizes) == count and sizes.min() >= 5


def test_the_count_follows_clear_structure_and_otherwise_a_useful_size():
    assert choose_count({2: 0.7, 3: 0.5, 4: 0.45, 5: 0.4}, gauges=68) == 2
    assert choose_count({2: 0.36, 3: 0.31, 4: 0.3, 5: 0.34}, gauges=68) == 5
    assert choose_count({2: 0.2}, gauges=11) == 1


def test_silhouette_and_rand_index_by_hand():
    line = np.array([[0.0], [2], [10], [12]])
    widths = silhouette(distance.cdist(line, line), np.array([0, 0, 1, 1]))
    assert widths == pytest.approx((9 / 11 + 7 / 9) / 2)
    first, second = np.array([0, 0, 0, 1, 1, 1]), np.array([5, 5, 3, 3, 3, 3])
    assert adjusted_rand(first, second) == pytest.approx((4 - 2.8) / (6.5 - 2.8))
    assert stays_with_region(first, second).tolist() == [True, True, False, True, True, True]
