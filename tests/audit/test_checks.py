"""A run keeps its own suite and every validation result, and `export` writes them for Great Expectations."""

import json
import shutil

import great_expectations as gx
import pandas as pd
import pytest
from great_expectations.core.expectation_validation_result import expectationSuiteValidationResultSchema

from browser import opened
from support import EXAMPLES, NO_REMEDIES, ROOT, invoke, published, reseal, unrendered_charts, write_study

NAME = "<img src=x onerror=alert(1)> $x & 다리"
TRAFFIC = f"name,dwt_t,n_per_year,loa_m,beam_m\n{NAME},100000,1000,250,40\nB,30000,500,180,28\n"
SUITE = {
    "expectations": [
        {
            "type": "expect_column_values_to_be_in_set",
            "kwargs": {"column": "name", "value_set": ["B"]},
            "severity": "warning",
            "description": "<script>alert(2)</script>",
        },
        {"type": "expect_column_mean_to_be_between", "kwargs": {"column": "loa_m", "min_value": 100}},
    ]
}


def study_in(folder, suite=SUITE):
    folder.mkdir(exist_ok=True)
    (folder / "mine.json").write_text(json.dumps(suite))
    return write_study(folder, NO_REMEDIES | {"expectations": [{"dataset": "traffic", "file": "mine.json"}]}, TRAFFIC)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checks")
    with unrendered_charts():
        published(study_in(folder / "study"), folder / "out").raise_if_failed()
    shutil.rmtree(folder / "study")
    return folder / "out"


@pytest.fixture
def run_dir(original, tmp_path):
    return next(shutil.copytree(original, tmp_path / "out").glob("*/runs/*"))


def test_the_suite_is_an_input_and_is_replayed(run_dir, tmp_path, without_charts):
    [line] = invoke("replay", run_dir, "--json").lines
    assert line["reproduced"] and line["tables"][-1]["table"] == "suite mine.json on traffic"
    assert published(study_in(tmp_path / "study"), tmp_path / "out").status == "unchanged"
    other = study_in(tmp_path / "study", {"expectations": SUITE["expectations"][1:]})
    assert published(other, tmp_path / "out").status == "computed"
    assert invoke("history", run_dir.parents[1], "--json").lines[1]["changed"] == "mine.json changed"
    reseal(run_dir, lambda manifest: manifest["validation"][-1].update(unmet=[]))
    assert invoke("replay", run_dir).exit_code == 1


def test_the_results_load_in_great_expectations_and_are_verified(run_dir):
    path = run_dir / "validation.json"
    results = [expectationSuiteValidationResultSchema.load(each) for each in json.loads(path.read_bytes())]
    outcomes = {result.suite_name: result.success for result in results}
    assert outcomes == {"traffic.classes": True, "bridge.results": True, "mine.json on traffic": False}
    assert results[2].results[1].result["observed_value"] == 215
    path.write_bytes(path.read_bytes().replace(b'"success": false', b'"success": true'))
    assert "validation.json: the file has been altered" in invoke("verify", run_dir).stderr
    assert invoke("export", run_dir, run_dir.parents[3] / "docs", "--format", "data-docs").exit_code == 1


def test_our_suites_run_in_great_expectations(run_dir, tmp_path):
    context = gx.get_context(mode="file", project_root_dir=tmp_path)
    assert invoke("export", run_dir, tmp_path / "gx" / "expectations", "--format", "suites").exit_code == 0
    suites = {suite.name: suite for suite in context.suites.all()}
    assert list(map(len, (suite.expectations for suite in suites.values()))).count(0) == 0 and len(suites) == 3
    source = context.data_sources.add_pandas("mine").add_dataframe_asset("a").add_batch_definition_whole_dataframe("b")
    frame = pd.DataFrame({"probability": [1.5], "magnitude": [1.0], "imbalance": [0.0], "exposure": [1.0]})
    outcome = source.get_batch({"dataframe": frame}).validate(suites["bridge.results"])
    assert [each.expectation_config.kwargs["column"] for each in outcome.results if not each.success] == ["probability"]


def test_the_data_docs_open_offline_and_keep_text_as_text(run_dir, tmp_path):
    assert invoke("export", run_dir, tmp_path / "docs", "--format", "data-docs").exit_code == 0
    assert not any(b"https://" in path.read_bytes() for path in (tmp_path / "docs").rglob("*.html"))
    with opened(tmp_path / "docs" / "validations" / "03-mine-on-traffic.html") as page:
        text = page.inner_text("body")
        assert NAME in text and "<script>alert(2)</script>" in text and "Data asset: traffic" in text
        page.get_by_text("Home").click()
        assert "mine.json on traffic\tFailed\t1 of 2" in page.inner_text("table")
        page.get_by_text("Expectations").first.click()
        assert "values must never be null" in page.inner_text("body")
    assert "exists already" in invoke("export", run_dir, tmp_path / "docs", "--format", "data-docs").stderr


def test_an_older_run_has_no_validation_results(tmp_path):
    done = invoke("export", ROOT / "tests/formats/format-1/incheon", tmp_path, "--format", "suites")
    assert done.exit_code == 2 and "before searoom stored validation results" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "dataset"),
    [("ais-strait", "transits"), ("xylene", "sources"), ("pump", "equipment"), ("frigate", "compartments")],
)
def test_every_kind(example, dataset, tmp_path, without_charts, caplog):
    study = shutil.copytree(EXAMPLES / example, tmp_path / "study") / "study.toml"
    empty = {"type": "expect_table_row_count_to_equal", "kwargs": {"value": 0}, "severity": "warning"}
    study.with_name("mine.json").write_text(json.dumps({"expectations": [empty]}))
    study.write_text(
        f'{study.read_text("utf-8")}\n[[expectations]]\ndataset = "{dataset}"\nfile = "mine.json"\n', "utf-8"
    )
    result = published(study, tmp_path / "out")
    assert f"The observed value is {len(result.tables[dataset])}." in result.warnings[-1]
    assert invoke("export", result.run_dir, tmp_path / "docs", "--format", "data-docs").exit_code == 0
    assert "unexpected Exception" not in caplog.text
