"""Each example in a real browser, with every name hostile. The barge stands in for the frigate's slow analyses."""

import csv
import re
import shutil
import tomllib

import pytest

from browser import opened
from support import CASES, EXAMPLES, published, write_study

HOSTILE = '</style><u>"\\$다리'
STUDIES = {path.name: path for path in sorted(EXAMPLES.iterdir())} | {"box-barge": CASES / "box-barge"}
SEA = [{"name": "sea", "p_calm": 0.56, "hs99_m": 10}]

MORE = {
    "bridge": {"name": "bridge"},  # The template has no name, so that each copy takes the name of its folder.
    "bend-and-island": {"variants": [{"name": "dredged", "set": {"routes.shoals.1.water_depth_m": 15}}]},
    "incheon-decision": {
        "variants": [{"name": "wider", "set": {"piers.1.width_m": 35}}],
        "uncertainty.samples": 512,
        "uncertainty.index_samples": 128,
    },
    "frigate": {"areas": SEA, "subdivision.decks_m": [], "criteria.standards": []},
    "box-barge": {
        "variants": [{"name": "easier", "set": {"damage.required_index": 0.8}}],
        "areas": SEA,
        "damage": {"methods": ["naval"], "required_index": 0.9},
        "analysis": {"penetration": True, "highest_vcg": True},
        "bulkhead_search": {"least_zone_m": 5, "most_trials": 1},
    },
    "frigate-machinery": {"variants": [{"name": "charge", "set": {"blast.tnt_kg": [5]}}]},
    "lpg-terminal": {"variants": [{"name": "half", "set": {"scenarios.1.mass_kg": 20_000}}]},
}


def names_in(value):
    if isinstance(value, dict):
        yield from (value[key] for key in ("name", "description") if key in value)
        value = list(value.values())
    if isinstance(value, list):
        yield from (name for each in value for name in names_in(each))


def renamed(value, names):
    if isinstance(value, dict):
        return {key: each if key in ("kind", "substance") else renamed(each, names) for key, each in value.items()}
    if isinstance(value, list):
        return [renamed(each, names) for each in value]
    return HOSTILE + value if value in names else value


def hostile_copy(example, folder):
    study = write_study(shutil.copytree(STUDIES[example], folder), MORE.get(example), None, read(STUDIES[example]))
    names = set(names_in(read(folder)))
    for path in folder.glob("*.csv"):
        rows = list(csv.reader(path.read_text("utf-8").splitlines()))
        if start := next((number for number, row in enumerate(rows, 1) if row[:1] == ["name"]), None):
            names |= {row[0] for row in rows[start:]}
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([*rows[:start], *([HOSTILE + row[0], *row[1:]] for row in rows[start:])])
    return write_study(study.parent, None, None, renamed(read(folder), names))


def read(folder):
    return tomllib.loads((folder / "study.toml").read_text("utf-8"))


@pytest.mark.parametrize("example", STUDIES)
def test_the_report(example, tmp_path):
    result = published(hostile_copy(example, tmp_path / "in"), out=tmp_path)
    with opened(result.report) as page:
        assert page.inner_text("h1") == HOSTILE + example
        assert page.locator("u").count() == 0 and page.locator("svg").count()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        text = page.inner_text("body")
        assert re.findall(r"&lt;|&#|\{\{|\bnan\b|<NA>|NaT|\bNone\b(?! [a-z])", text) == []
        assert all(HOSTILE + each["name"] in text for each in MORE.get(example, {}).get("variants", []))
        # On paper nothing scrolls, so each table must fit across A4.
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 688, "height": 1000})
        assert page.evaluate("[...document.querySelectorAll('table')].filter(t => t.offsetWidth > 688).length") == 0
