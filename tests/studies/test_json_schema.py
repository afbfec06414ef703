import json
import tomllib

import pytest
from jsonschema import Draft7Validator

from support import CASES, INCHEON, ROOT, changed, invoke

SCHEMA = json.loads((ROOT / "docs" / "reference" / "study.schema.json").read_text())
STUDIES = sorted([*CASES.glob("*/study.toml"), *ROOT.glob("data/examples/*/study.toml")])


def faults(study):
    as_an_editor_sees_it = json.loads(json.dumps(study, default=str))
    return [error.message for error in Draft7Validator(SCHEMA).iter_errors(as_an_editor_sees_it)]


def test_the_command_prints_the_published_schema():
    Draft7Validator.check_schema(SCHEMA)
    assert json.loads(invoke("schema").stdout) == SCHEMA


def test_every_example_and_case_fits():
    assert len(STUDIES) > 15
    assert {path: found for path in STUDIES if (found := faults(tomllib.loads(path.read_text())))} == {}


@pytest.mark.parametrize(
    "changes",
    [
        {"piers.0.width_m": None, "piers.0.width_feet": 9000},
        {"traffic.files": "traffic.csv", "name": None},
        {"analysis.speed_limit_above_dwt_t": 5000},
        {"piers.0.position_m": None, "piers.0.location": {"lat": 1, "lon": 2}},
    ],
)
def test_other_ways_of_writing_fit(changes):
    assert faults(changed(INCHEON, changes)) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"piers.0.widht_m": 25}, "widht_m"),
        ({"piers.0.width_kg": 25}, "width_kg"),
        ({"piers.0.width_m": -1}, "-1"),
        ({"bridge.importance": "high"}, "critical"),
        ({"lanes": None}, "lanes"),
        ({"kind": "brige"}, "stability"),
    ],
)
def test_mistakes_do_not(changes, words):
    [fault] = faults(changed(INCHEON, changes))
    assert words in fault
