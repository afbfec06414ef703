"""`searoom check` reports the faults of a study and of its data together."""

import shutil

import pytest

from support import EXAMPLES, invoke, write_study

BAD_TRAFFIC = "dwt_t,n_per_year\n50000,many\n"
DATA_FAULT = 'traffic.csv, row 2, "n_per_year": "many" is not a number.'


def errors_of_check(path):
    done = invoke("check", path)
    assert done.exit_code == 2
    return [line.removeprefix("error: ") for line in done.stderr.splitlines() if line.startswith("error: ")]


@pytest.mark.parametrize(
    "changes",
    [
        {"piers.0.width_m": -1},
        {"lanes.0.width_m": None},
        {"waterway": None},
        {"bridge.importance": "vital"},
        {"waterway.minimum_speed_knots": 20},
        {"waterway.curent_knots": 1, "waterway.current_knots": None},
        {"variants": [{"name": "v", "set": {"piers.none.width_m": 1}}]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_fault_of_the_study_does_not_hide_one_of_the_data(tmp_path, changes):
    of_study, of_data = errors_of_check(write_study(tmp_path, changes, BAD_TRAFFIC))
    assert "study.toml" in of_study and of_data == DATA_FAULT


def test_a_misspelt_setting_gives_no_false_fault_of_the_data(tmp_path):
    [error] = errors_of_check(write_study(tmp_path, {"traffic.colums": {"dwt_t": "a"}}, "a,n_per_year\n50000,1\n"))
    assert "Did you mean columns?" in error


def test_the_study_its_piers_and_its_traffic_at_once(tmp_path):
    (tmp_path / "piers.csv").write_text("name,position_m,width_m\na,near,5\nb,0,-5\n")
    changes = {"piers": None, "pier_table.files": "piers.csv", "waterway.density": "thick"}
    errors = errors_of_check(write_study(tmp_path, changes, BAD_TRAFFIC))
    assert [error.partition(": ")[0].rpartition(", ")[2] for error in errors] == [
        "waterway.density",
        '"width_m"',
        '"position_m"',
        '"n_per_year"',
    ]


@pytest.mark.parametrize(
    ("example", "table"), [("lpg-terminal", "receptors.csv"), ("pump", "equipment.csv"), ("frigate", "offsets.csv")]
)
def test_the_other_kinds(tmp_path, example, table):
    folder = shutil.copytree(EXAMPLES / example, tmp_path / example)
    (folder / table).write_text("")
    with (folder / "study.toml").open("a") as study:
        study.write('\n[[accepted_caveats]]\ntopic = "none"\nreason = "none"\n')
    errors = errors_of_check(folder)
    assert "accepted_caveats" in errors[0] and errors[1].startswith(table)
