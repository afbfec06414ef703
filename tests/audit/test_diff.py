"""`searoom diff`. The expected parts follow from AF being linear in N and in PA."""

import pandas as pd
import pytest
from pytest import approx

from support import INCHEON, NO_REMEDIES, invoke, published, reseal, write_study

pytestmark = pytest.mark.usefixtures("without_charts")

TRAFFIC = "dwt_t,n_per_year\n100000,{}\n200000,{}\n"


def diff(first, second):
    [line] = invoke("diff", first, second, "--json").lines
    if line["split"]:
        parts = pd.DataFrame(line["split"]["parts"]).set_index(["pier", "class"])
        causes = parts.drop(columns=["before", "after", "change"])
        assert causes.sum(axis=1).to_numpy() == approx((parts.after - parts.before).to_numpy(), rel=1e-12, abs=1e-20)
        line["parts"] = parts
    return line


@pytest.fixture
def run(tmp_path):
    def run(changes, traffic):
        result = published(write_study(tmp_path, NO_REMEDIES | changes, traffic), tmp_path / "out")
        result.raise_if_failed()
        return result.run_dir

    return run


def af(run_dir):
    return pd.read_parquet(run_dir / "tables" / "piers.parquet")["af"].sum()


def test_traffic_alone(runs):
    found = diff(runs[0], runs[1])
    parts = found["parts"]
    assert [change["name"] for change in found["inputs"]] == ["traffic.csv"] and found["settings"] == found[
        "code"
    ] == []
    assert parts.change.sum() == approx(af(runs[1]) - af(runs[0]), rel=1e-12)
    heavy = parts.xs("100,000 t", level="class")
    assert heavy.traffic.to_numpy() == approx(2 * heavy.before.to_numpy()) and (heavy.before > 0).all()
    assert not parts.settings.any() and not parts.xs("30,000 t", level="class").change.any()


def test_the_words(runs):
    text = invoke("diff", runs[1], runs[2]).stdout
    for words in (
        "exceeded → within",
        "piers.near.resistance_mn",
        "94.08 → 400",
        "Code: the same",
        "by class",
        "Total",
    ):
        assert words in text
    same = diff(runs[0], runs[0])
    assert same["inputs"] == same["summary"] == [] and same["split"] is None


def test_traffic_and_settings_at_once(run):
    """With N × 3 and PA × 2, the traffic adds 2 or 4 times the old AF, and the setting 1 or 3 times."""
    first = run({"waterway.aberrancy": 1e-4}, TRAFFIC.format(100, 10))
    second = run({"waterway.aberrancy": 2e-4}, TRAFFIC.format(300, 30))
    parts = diff(first, second)["parts"]
    assert parts.before.sum() == approx(af(first)) and (parts.before > 0).all()
    assert parts.traffic.to_numpy() == approx(3 * parts.before.to_numpy())
    assert parts.settings.to_numpy() == approx(2 * parts.before.to_numpy())
    assert diff(second, first)["parts"].traffic.to_numpy() == approx(-parts.traffic.to_numpy())

    reseal(second, lambda manifest: manifest["code"]["libraries"].update(numpy="0.1"))
    found = diff(first, second)
    assert [change["name"] for change in found["code"]] == ["numpy"] and found["parts"].code.abs().max() < 1e-18


def test_a_class_of_calls_keeps_its_name_while_its_mean_moves(run):
    calls = {"traffic.format": "calls", "traffic.transits_per_row": 2}
    first = run(calls, "date,dwt_t\n2023-01-01,101000\n2023-12-31,45000\n")
    second = run(calls, "date,dwt_t\n2023-01-01,101000\n2023-06-01,140000\n2023-12-31,45000\n")
    change = diff(first, second)["parts"].change.droplevel("pier")
    assert change.to_dict() == {"100,000 to 150,000 t": approx(af(second) - af(first)), "40,000 to 60,000 t": 0}


def test_a_renamed_lane_and_a_new_pier_without_a_resistance(run):
    lane, traffic = INCHEON["lanes"][0], "dwt_t,n_per_year,lane\n100000,{},{}\n"
    piers = [*INCHEON["piers"], {"name": "new", "position_m": -450, "width_m": 20}]
    first = run({"lanes": [lane | {"name": "a"}]}, traffic.format(100, "a"))
    second = run({"lanes": [lane | {"name": "b"}], "piers": piers}, traffic.format(200, "b"))
    found = diff(first, second)
    assert found["split"]["measure"] == "collisions_per_year" and "not told apart" in found["split"]["notes"][1]
    assert found["parts"].before["new"].item() == 0 < found["parts"].both["new"].item()


def test_a_span_has_its_own_part(run):
    span = {"name": "side", "from_m": 420, "to_m": 600, "clearance_m": 30, "resistance_mn": 5}
    traffic = "dwt_t,n_per_year,deckhouse_height_m\n100000,{},40\n"
    first = run({"spans": [span]}, traffic.format(100))
    parts = diff(first, run({"spans": [span | {"protection_factor": 0.5}]}, traffic.format(200)))["parts"].loc["side"]
    # Twice the traffic adds the whole AF under the old settings, and half of it under the new ones.
    assert parts.before.item() > 0
    assert (parts.traffic.item(), parts.settings.item()) == approx(
        (0.75 * parts.before.item(), -0.75 * parts.before.item())
    )
