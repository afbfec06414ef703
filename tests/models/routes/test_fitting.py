"""Fitting mixtures of normals to seeded samples of known distributions, and keeping the fixes that a fit needs."""

import numpy as np
import pytest
from pytest import approx

from searoom.models.routes.fitting import fit_normals
from searoom.models.tracks.fixes import Fixes, Rules
from searoom.models.tracks.thinning import on_tracks


@pytest.mark.parametrize(
    "parts",
    [
        [(1, 40, 60)],
        [(0.7, -80, 30), (0.3, 90, 45)],
        [(0.85, 10, 25), (0.15, 10, 150)],
        [(0.5, 0, 20), (0.3, 200, 30), (0.2, -300, 40)],
    ],
)
def test_a_known_mixture_is_found_again(parts):
    rng = np.random.default_rng(1)
    sample = np.concatenate([rng.normal(mean, sigma, round(20_000 * share)) for share, mean, sigma in parts])
    for found, (share, mean, sigma) in zip(fit_normals(sample), parts, strict=True):
        assert (found.share, found.mean) == (approx(share, abs=0.01), approx(mean, abs=0.06 * sigma))
        assert found.sigma == approx(sigma, rel=0.05)


def test_one_normal_is_seldom_taken_for_two_even_if_each_track_is_seen_five_times():
    samples = (np.random.default_rng(seed).normal(0, 50, 60) for seed in range(30))
    assert sum(len(fit_normals(np.repeat(sample, 5), 0.2)) > 1 for sample in samples) <= 1


def test_a_lone_track_far_out_widens_the_fit_and_gets_no_spike_of_its_own():
    sample = np.r_[np.random.default_rng(2).normal(0, 20, 50), 400]
    [part] = fit_normals(sample)
    assert (part.mean, part.sigma) == approx((sample.mean(), sample.std()), abs=0.1)


def test_equal_offsets_get_the_deviation_of_a_position():
    [part] = fit_normals([12.0] * 40)
    assert (part.mean, part.sigma) == approx((12, 5))


def test_thinning_opens_no_gap_of_over_a_minute_within_the_reach():
    time = np.cumsum(np.random.default_rng(3).choice([2, 10, 70, 85], 2000, p=[0.6, 0.36, 0.02, 0.02])).astype(float)
    fixes = Fixes(np.ones(2000, int), time, 0 * time, 2 * time - 9000, 2 + 0 * time)
    kept = np.flatnonzero(on_tracks(fixes, Rules(1800, 25, 0.5, 100), 1000, 5000))
    assert ((np.diff(time[kept]) < 60) | (np.diff(kept) == 1)).all()
    assert np.abs(fixes.across[kept[[0, -1]]]) == approx([5000, 5000], abs=200) and len(kept) < 2 * 5000 / 60 + 4
