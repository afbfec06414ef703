"""The sampler against closed forms, and the local aberrancy."""

import math
from datetime import date
from statistics import NormalDist

import pytest
from pytest import approx
from scipy import stats

from support import INCHEON, compute, errors_of

Z95 = NormalDist().inv_cdf(0.95)
PA = 0.6e-4 * (1 + 21 / 45) * 1.2 * 1.6
AF = 6.8854e-4  # Bae and Lee, Table 9.
ONE_CLASS = "dwt_t,n_per_year,loa_m,beam_m\n90000,20,240,40\n"


def uncertain(*inputs, **more):
    return {"analysis.remedies": False, "uncertainty": {"inputs": list(inputs), "counting_error": False} | more}


def lognormal(path, median, log_sd, **more):
    return {"path": path, "distribution": "lognormal", "median": median, "log_sd": log_sd} | more


def test_a_product_of_lognormals_is_lognormal(tmp_path):
    a, b = 0.4, 0.3
    inputs = lognormal("waterway.aberrancy", 1, a, relative=True), lognormal("piers.pylon.protection_factor", 0.1, b)
    result = compute(tmp_path, uncertain(*inputs, index_samples=16_384))
    whole, s, median = result.uncertainty.iloc[0], math.hypot(a, b), AF / 10
    assert [whole.af_p05, whole.af_p50, whole.af_p95] == approx(
        [median * math.exp(z * s) for z in (-Z95, 0, Z95)], 3e-3
    )
    assert whole.af_mean == approx(median * math.exp(s * s / 2), rel=1e-3)
    assert whole.p_exceed == approx(1 - NormalDist(math.log(median), s).cdf(math.log(1e-4)), abs=2e-3)
    first = [math.expm1(each**2) / math.expm1(s**2) for each in (a, b)]
    assert result.sobol_indices.first_order.tolist() == approx(first, abs=5e-3)
    assert result.sobol_indices.total_order.tolist() == approx([1 - first[1], 1 - first[0]], abs=5e-3)


@pytest.mark.parametrize(
    ("path", "ordinary", "low", "high"),
    [
        ("piers.*.resistance_mn", "piers.0.resistance_mn", 80, 160),
        ("piers.pylon.position_ft", "piers.0.position_ft", 1300, 1900),
        ("piers.pylon.width_m", "piers.0.width_m", 10, 50),
        ("lanes.main.track_position_m", "lanes.0.track_position_m", 50, 200),
        ("waterway.transit_speed_knots", "waterway.transit_speed_knots", 7, 13),
        ("waterway.current_knots", "waterway.current_knots", 0.5, 4),
        ("waterway.bend_angle_deg", "waterway.bend_angle_deg", 5, 40),
    ],
)
def test_a_monotonic_setting_has_the_percentiles_of_ordinary_runs(tmp_path, path, ordinary, low, high):
    given = {"path": path, "distribution": "uniform", "low": low, "high": high}
    whole = compute(tmp_path, uncertain(given, samples=4096, index_samples=128)).uncertainty.iloc[0]
    rest = {"analysis.remedies": False} | ({"piers.0.position_m": None} if "_ft" in path else {})
    ends = [compute(tmp_path, rest | {ordinary: low + p * (high - low)}).piers.af.item() for p in (0.05, 0.95)]
    assert [whole.af_p05, whole.af_p95] == approx(sorted(ends), rel=2e-3)


def test_counting_error_is_that_of_a_poisson_rate(tmp_path):
    result = compute(tmp_path, uncertain(counting_error=True, counted_years=2), ONE_CLASS)
    factors = result.uncertainty.iloc[0][["af_p05", "af_p95"]] / result.piers.af.item()
    assert factors.tolist() == approx(stats.gamma(40).ppf([0.05, 0.95]) / 40, rel=1e-3)


def test_the_passages_of_one_call_are_one_event(tmp_path):
    year = {"traffic.period_start": date(2023, 1, 1), "traffic.period_end": date(2023, 12, 31)}
    year |= {"traffic.format": "calls", "traffic.transits_per_row": 2}
    result = compute(tmp_path, year | uncertain(counting_error=True), "dwt\n" + "90000\n" * 4)
    assert result.uncertainty.af_p95[0] / result.piers.af.item() == approx(stats.gamma(4).ppf(0.95) / 4, rel=1e-3)
    longer = year | uncertain(counting_error=True, counted_years=10)
    assert "the traffic has a period" in errors_of(compute, tmp_path, longer, "dwt\n90000\n")[0]


def test_tonnage_error_moves_only_what_was_estimated(tmp_path):
    year = {"traffic.period_start": date(2023, 1, 1), "traffic.period_end": date(2023, 12, 31)}
    year |= {"traffic.format": "calls", "traffic.transits_per_row": 2}
    result = compute(tmp_path, year | uncertain(tonnage_error=0.2), "gt,loa,beam\n50000,240,40\n")
    heavy = f"dwt,loa,beam\n{50_000 * 1.818 * math.exp(0.2 * Z95)},240,40\n"
    assert result.uncertainty.af_p95[0] == approx(compute(tmp_path, year, heavy).piers.af.item(), rel=1e-3)
    assert '"tonnage error" has no effect' in compute(tmp_path, uncertain(tonnage_error=0.2)).warnings


def test_one_draw_for_all_piers_or_one_for_each(tmp_path):
    twins = {"piers": [INCHEON["piers"][0] | {"name": name} for name in "ab"]}
    given = {"path": "piers.*.protection_factor", "distribution": "uniform", "low": 0, "high": 1}
    together, apart = (compute(tmp_path, twins | uncertain(given | {"independent": i})) for i in (False, True))
    assert together.uncertainty.af_p05[0] == approx(2 * 0.05 * AF, rel=5e-3)
    assert apart.uncertainty.af_p05[0] == approx(math.sqrt(0.1) * AF, rel=1e-2)  # The sum is triangular.


def test_the_seed_is_recorded_and_decides(tmp_path):
    one, same, other = (compute(tmp_path, uncertain(counting_error=True, seed=s)).uncertainty for s in (7, 7, 8))
    assert one.equals(same) and one.seed[0] == 7 and one.af_p50[0] != other.af_p50[0]


@pytest.mark.parametrize("count", [0, 14])
def test_local_aberrancy(tmp_path, count):
    result = compute(tmp_path, {"incidents": {"count": count, "transits": 100_000}})
    low, best, high = result.local_aberrancy.pa
    assert high == approx(stats.beta(count + 1, 100_000 - count).ppf(0.95))  # Clopper and Pearson
    assert low <= best < high and best == approx(count / 100_000, abs=5.1e-6)
    assert result.local_aberrancy.af.tolist() == approx([AF * pa / PA for pa in (low, best, high)], rel=1e-4)
    assert result.piers.af.item() == approx(AF, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (uncertain(), "nothing is uncertain"),
        (uncertain(lognormal("piers.pilon.width_m", 1, 1)), 'no entry "pilon"'),
        (uncertain(lognormal("bridge.importance", 1, 1)), "cannot have a distribution"),
        (uncertain({"path": "piers.*.width_m", "distribution": "normal", "mean": 5}), "takes mean, sd"),
        (uncertain({"path": "piers.*.width_m", "distribution": "normal", "mean": 5, "sd": 5}), "16% of the"),
        (uncertain(*[lognormal("piers.*.width_m", 25, 0.1)] * 2), "has a distribution already"),
        (
            uncertain({"path": "waterway.minimum_speed_knots", "distribution": "uniform", "low": 7, "high": 11}),
            "in 25% of the samples a transit speed",
        ),
        (uncertain(samples=10**9), "2,000,000"),
        ({"incidents": {"count": 5, "transits": 4}}, "is above transits"),
    ],
)
def test_refusals(tmp_path, changes, words):
    [error] = errors_of(compute, tmp_path, changes)
    assert words in error
