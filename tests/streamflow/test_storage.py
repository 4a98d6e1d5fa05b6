import numpy as np
import pytest

from droughtatlas.streamflow.storage import storage_needed


def test_a_case_worked_by_hand():
    drafts = 5.0 - np.array([9, 2, 3, 6, 1, 12, 4])
    assert storage_needed(drafts).tolist() == [4, 8, 5, 3, 4, 0, 1]
    drafts[3] = np.nan
    assert storage_needed(drafts).tolist() == [1, 5, 2, 0, 4, 0, 1]


@pytest.mark.parametrize("mean", [-2, -0.2, 1])
def test_the_closed_form_is_the_recursion_and_the_forward_pass(mean):
    rng = np.random.default_rng(1)
    drafts = rng.normal(mean, 1, (50, 60))
    drafts[rng.random(drafts.shape) < 0.05] = np.nan
    needs = storage_needed(drafts)
    np.testing.assert_allclose(needs, storage_needed(drafts, np.full(60, 1 + 1e-14)), atol=1e-9)
    deficit = worst = np.zeros(50)
    for draft in drafts.T:
        deficit = np.fmax(deficit + draft, 0)
        worst = np.maximum(worst, deficit)
    np.testing.assert_allclose(needs.max(axis=1), worst, atol=1e-9)


def test_evaporation_raises_what_must_be_stored():
    assert storage_needed(np.array([1.0, 1, 1]), np.array([2.0, 3, 9])).tolist() == [9, 4, 1]
