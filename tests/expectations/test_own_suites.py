"""A study's own suites: what they find, what they may not do, and that they never pass in silence."""

import json

import great_expectations as gx
import great_expectations.expectations as gxe
import pandas as pd
import pytest
from great_expectations.expectations.row_conditions import Column

from searoom.expectations.data_docs import pages_of
from searoom.expectations.own import validate_own
from searoom.expectations.suite_file import _REFUSED, _built_in, read_suite
from searoom.store.hashing import identify
from searoom.store.schemas.bridge import TRAFFIC
from searoom.store.tables import conform

from support import compute, errors_of, invoke, write_study

FRAME = conform(
    TRAFFIC,
    pd.DataFrame(
        {
            **{column.name: "x" if column.type == "text" else 0 for column in TRAFFIC.columns if not column.optional},
            "file": "calls.csv",
            "row": [2, 3, 4, 7],
            "name": ["Ara", "Bora", "Cora", "Dora"],
            "loa_m": [100.0, 150, 200, 400],
            "beam_m": [15.0, 20, 30, 60],
            "dwt_t": [5e3, 2e4, None, 2e5],
            "time": pd.to_datetime(["2024-01-01", "2024-02-01", "2024-03-01", "2024-04-01"]),
        }
    ),
)
BETWEEN = "expect_column_values_to_be_between"


def entry(kind=BETWEEN, severity=None, **arguments):
    return {"type": kind, "kwargs": arguments} | ({"severity": severity} if severity else {})


def short(**more):
    """An expectation that the last of the four ships fails."""
    return entry(column="loa_m", max_value=300, **more)


@pytest.fixture
def checked(tmp_path):
    def check(*entries, frame=FRAME, content=None, **top):
        path = tmp_path / "suite.json"
        path.write_bytes(content or json.dumps({"name": "mine", "expectations": entries, **top}).encode())
        record, messages = validate_own(read_suite(identify("key", path.name, path), TRAFFIC), frame)
        said = [f"{finding.severity}: {finding}" for finding in messages.findings]
        return record, "\n".join([*said, *(f"note: {note}" for note in messages.notes)])

    return check


def test_a_suite_as_great_expectations_writes_it(checked, tmp_path):
    context = gx.get_context(mode="file", project_root_dir=tmp_path)
    large = (Column("beam_m") > 25) & Column("name").is_in(["Cora", "Dora"]) | Column("dwt_t").is_null()
    expectations = [
        gxe.ExpectColumnValuesToBeBetween(column="loa_m", min_value=250, row_condition=large),
        gxe.ExpectColumnMeanToBeBetween(column="loa_m", max_value=200, severity="warning"),
        gxe.ExpectTableRowCountToEqual(value=4),
    ]
    context.suites.add(gx.ExpectationSuite("mine", expectations=expectations))
    record, said = checked(content=(tmp_path / "gx" / "expectations" / "mine.json").read_bytes())
    assert (record.rows, record.expectations, len(record.unmet)) == (4, 3, 2)
    first, second = said.splitlines()
    assert first.startswith("error: suite.json, expectation 1:") and "1 row (50%): calls.csv, row 4 has 200" in first
    assert second.startswith("warning: suite.json, expectation 2:") and "The observed value is 212.5." in second


@pytest.mark.parametrize(("severity", "level"), [(None, "error"), ("warning", "warning"), ("info", "note")])
def test_severity(checked, severity, level):
    assert checked(short(severity=severity))[1].startswith(f"{level}: ")


def test_mostly(checked):
    assert checked(short(mostly=0.75))[1] == ""
    assert "calls.csv, row 7 has 400" in checked(short(mostly=0.76))[1]


def test_times_parameters_and_the_older_spelling(checked):
    assert "2 rows (50%)" in checked(entry(column="time", min_value="2024-02-15"))[1]
    limit = entry(column="loa_m", max_value={"$PARAMETER": "longest"})
    assert "2 rows (50%)" in checked(limit, suite_parameters={"longest": 150})[1]
    assert "1 row (25%)" in checked({"expectation_type": BETWEEN, "kwargs": short()["kwargs"], "meta": {}})[1]


@pytest.mark.parametrize(
    ("condition", "parser"),
    [
        ('name == "Dora"', "pandas"),
        ("`loa_m` > 6 * beam_m + 30 and dwt_t.notna() & name not in ['Ara']", "pandas"),
        ('col("beam_m")>50', "great_expectations"),
    ],
)
def test_conditions_as_text(checked, condition, parser):
    assert "1 row (100%)" in checked(short(row_condition=condition, condition_parser=parser))[1]


def test_nothing_to_check_is_no_pass(checked):
    record, said = checked(entry(column="gt", min_value=1))
    assert said.startswith("error") and "gt is empty in every row" in said and record.unmet
    _, said = checked(entry("expect_column_values_to_not_be_null", column="name"), frame=FRAME[:0])
    assert said.startswith("error") and "has no rows" in said
    _, said = checked(short(row_condition='name == "Dorra"', condition_parser="pandas"))
    assert said.startswith("warning") and "selects no row" in said
    assert checked(entry("expect_column_values_to_be_null", column="gt"))[1] == ""
    pair = {"column_A": "gt", "column_B": "dwt_t", "ignore_row_if": "either_value_is_missing"}
    never_both = FRAME.assign(gt=[None, None, 1.0, None])
    assert "no row of traffic" in checked(entry("expect_column_pair_values_to_be_equal", **pair), frame=never_both)[1]
    assert "not true or false" in errors_of(checked, short(row_condition="row - 2", condition_parser="pandas"))[0]


def test_an_expectation_that_cannot_be_evaluated_is_an_error_whatever_its_severity(checked):
    _, said = checked(entry("expect_column_values_to_match_regex", "info", column="name", regex="("))
    assert said.startswith("error") and "cannot be evaluated" in said


def comparison(name, parameter):
    return {"type": "comparison", "column": {"name": name}, "operator": "==", "parameter": parameter}


REFUSED = {
    "Did you mean expect_column_values_to_be_between?": entry("expect_column_value_to_be_betwen", column="loa_m"),
    'no column "LOA_m". Did you mean loa_m?': entry(column="LOA_m", min_value=1),
    'no column "bean_m"': entry("expect_column_pair_values_to_be_equal", column_A="loa_m", column_B="bean_m"),
    'no column "nme"': entry("expect_compound_columns_to_be_unique", column_list=["nme", "row"]),
    'no column "lenght"': short(row_condition="lenght > 1", condition_parser="pandas"),
    'no column "kind"': short(row_condition=comparison("kind", "tanker")),
    "Did you mean mostly?": short(mostley=0.5),
    "Did you mean severity?": short() | {"severty": "warning"},
    "must be critical, warning or info": short(severity="error"),
    "mostly: ensure this value is less than or equal to 1": short(mostly=95),
    "row_condition: it is not in a form": short(row_condition={"type": "comparison"}),
    "could never fail": entry("expect_column_mean_to_be_between", column="loa_m"),
    "holds numbers": entry("expect_column_values_to_not_be_in_set", column="loa_m", value_set=["400"]),
    "holds text": short(row_condition=comparison("name", {"a": 1})),
    "is not a time": entry(column="time", min_value="01/02/2024"),
    "has no value in": entry(column="time", min_value={"$PARAMETER": "now() - timedelta(days=1)"}),
    "network": entry("expect_column_values_to_match_json_schema", column="name", json_schema={"$ref": "other.json"}),
    "SQL": entry("unexpected_rows_expectation", unexpected_rows_query="select 1"),
    '"type" and "kwargs"': "loa_m < 300",
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_mistake_is_refused_with_its_place(checked, words):
    [error] = errors_of(checked, short(), REFUSED[words])
    assert error.startswith("suite.json, expectation 2: ") and words in error


@pytest.mark.parametrize(
    "query",
    [
        "name.to_csv('{}')",
        "@pd.DataFrame().to_csv('{}')",
        "loa_m.values.size > 0",
        "name * 99 == 'a'",
        "loa_m ** 9 > 1",
    ],
)
def test_a_condition_can_call_nothing(checked, tmp_path, query):
    query = query.format(written := tmp_path / "written")
    for condition in (query, {"type": "pass_through", "pass_through_filter": query}):
        assert "is not allowed" in errors_of(checked, short(row_condition=condition, condition_parser="pandas"))[0]
    for condition in (comparison(query, 1), {"type": "and", "conditions": [comparison("row", 1), query]}, query):
        assert errors_of(checked, short(row_condition=condition))
    assert not written.exists()


FILES = {
    "not valid JSON": b'{"expectations": [',
    "stands twice": b'{"expectations": [], "expectations": []}',
    "has 0 expectations": b'{"expectations": []}',
    "has 501 expectations": json.dumps({"expectations": [short()] * 501}).encode(),
    "no list of": b"[1]",
    "NaN": json.dumps({"expectations": [entry(column="loa_m", min_value=float("nan"))]}).encode(),
    "too deep": b"[" * 100_000,
    "over 1 MB": b" " * 1_000_001,
    "not JSON text": b"PK\x03\x04\0\0\0\x08" * 9,
}


@pytest.mark.parametrize("words", FILES)
def test_a_file_that_is_no_suite(checked, words):
    [error] = errors_of(checked, content=FILES[words])
    assert error.startswith("suite.json: ") and words in error


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(checked, encoding):
    text = json.dumps({"expectations": [short()]}, indent=2).replace("\n", "\r\n")
    assert "1 row (25%)" in checked(content=text.encode(encoding))[1]


def failing_arguments():
    """Return arguments that FRAME does not meet, for each expectation that a suite may have."""
    loa, name, high = {"column": "loa_m"}, {"column": "name"}, {"min_value": 1e6}
    pair, several = {"column_A": "beam_m", "column_B": "loa_m"}, {"column_list": ["beam_m", "loa_m"]}
    aggregates = ("max", "mean", "median", "min", "stdev", "sum")
    partition = {"values": ["Ara", "Bora", "Cora", "Dora"], "weights": [0.7, 0.1, 0.1, 0.1]}
    return {
        **{f"column_{each}_to_be_between": loa | high for each in aggregates},
        **{
            f"column_distinct_values_to_{each}_set": name | {"value_set": ["x"]}
            for each in ("be_in", "contain", "equal")
        },
        "column_kl_divergence_to_be_less_than": name | {"partition_object": partition, "threshold": 0.01},
        "column_most_common_value_to_be_in_set": name | {"value_set": ["x"]},
        "column_pair_values_a_to_be_greater_than_b": pair,
        "column_pair_values_to_be_equal": pair,
        "column_pair_values_to_be_in_set": pair | {"value_pairs_set": [[1, 2]]},
        "column_proportion_of_non_null_values_to_be_between": {"column": "gt", "min_value": 0.5},
        "column_proportion_of_unique_values_to_be_between": loa | {"max_value": 0.5},
        "column_quantile_values_to_be_between": loa
        | {"quantile_ranges": {"quantiles": [0.5], "value_ranges": [[0, 1]]}},
        "column_to_exist": loa | {"column_index": 1},
        "column_type_to_be": loa | {"type_": "int64"},
        "column_unique_value_count_to_be_between": loa | {"min_value": 9},
        "column_value_lengths_to_be_between": name | {"min_value": 4},
        "column_value_lengths_to_equal": name | {"value": 4},
        "column_value_z_scores_to_be_less_than": loa | {"threshold": 1, "double_sided": True},
        "column_values_to_be_between": loa | high,
        "column_values_to_be_dateutil_parseable": name,
        "column_values_to_be_decreasing": loa,
        "column_values_to_be_in_set": {"column": "time", "value_set": ["2024-01-01"]},
        "column_values_to_be_in_type_list": loa | {"type_list": ["int64"]},
        "column_values_to_be_increasing": {"column": "transits", "strictly": True},
        "column_values_to_be_json_parseable": name,
        "column_values_to_be_null": loa,
        "column_values_to_be_of_type": loa | {"type_": "int64"},
        "column_values_to_be_unique": {"column": "file"},
        "column_values_to_match_regex": name | {"regex": "ora$"},
        "column_values_to_match_regex_list": name | {"regex_list": ["ora$"]},
        "column_values_to_match_strftime_format": name | {"strftime_format": "%Y"},
        "column_values_to_not_be_in_set": {"column": "time", "value_set": ["2024-01-01"]},
        "column_values_to_not_be_null": {"column": "dwt_t"},
        "column_values_to_not_be_outliers": loa | {"multiplier": 0.5},
        "column_values_to_not_match_regex": name | {"regex": "^A"},
        "column_values_to_not_match_regex_list": name | {"regex_list": ["^A"]},
        "compound_columns_to_be_unique": {"column_list": ["file", "transits"]},
        "multicolumn_sum_to_equal": several | {"sum_total": 115},
        "multicolumn_values_to_be_equal": several,
        "select_column_values_to_be_unique_within_record": {"column_list": ["transits", "row"]},
        "table_column_count_to_be_between": {"max_value": 2},
        "table_column_count_to_equal": {"value": 2},
        "table_columns_to_match_ordered_list": several,
        "table_columns_to_match_set": {"column_set": ["x"]},
        "table_row_count_to_be_between": {"min_value": 5},
        "table_row_count_to_equal": {"value": 5},
    }


def test_every_expectation_that_is_allowed_can_fail_and_be_shown(checked, caplog):
    entries = [entry(f"expect_{kind}", "warning", **arguments) for kind, arguments in failing_arguments().items()]
    assert {each["type"] for each in entries} == _built_in().keys() - _REFUSED.keys(), "review any new expectation"
    record, said = checked(*entries, frame=FRAME.assign(transits=2.0))
    assert [line for line in said.splitlines() if not line.startswith("warning") or "is not met" not in line] == []
    assert len(record.unmet) == len(entries)
    document = json.loads(json.dumps(record.document(), allow_nan=False))
    page, _ = pages_of(document, "0001", pd.Timestamp("2024-01-01", tz="UTC").to_pydatetime())
    assert page.count("fa-times") > len(entries) and "unexpected Exception" not in caplog.text


def with_suite(folder, dataset, *entries):
    (folder / "suite.json").write_text(json.dumps({"expectations": entries}))
    return {"expectations": [{"dataset": dataset, "file": "suite.json"}]}


def test_a_study_checks_its_inputs_and_its_results(tmp_path):
    changes = with_suite(tmp_path, "piers", entry(severity="warning", column="af", max_value=1e-9))
    variants = {"variants": [{"name": "wide", "set": {"piers.pylon.width_m": 30}}]}
    assert "row 1 of the table (pier pylon) has" in compute(tmp_path, changes | variants).warnings
    changes = with_suite(tmp_path, "traffic", entry(column="loa_m", max_value=1))
    assert "traffic.csv, row 2 has" in errors_of(compute, tmp_path, changes)[0]
    done = invoke("check", write_study(tmp_path, changes))
    assert done.exit_code == 2 and "traffic.csv, row 2 has" in done.stderr


def test_a_table_that_is_mistyped_or_not_made(tmp_path):
    rows = entry("expect_table_row_count_to_be_between", min_value=1)
    [error] = errors_of(compute, tmp_path, with_suite(tmp_path, "trafic", rows))
    assert "expectations[1].dataset" in error and "Did you mean traffic?" in error
    assert "does not make the table transits" in errors_of(compute, tmp_path, with_suite(tmp_path, "transits", rows))[0]


def test_a_regular_expression_that_never_ends_is_stopped(checked, monkeypatch):
    monkeypatch.setattr("searoom.expectations.regex_time.MOST_SECONDS", 1)
    endless = entry("expect_column_values_to_match_regex_list", column="name", regex_list=["^A", "^(a+)+$"])
    [error] = errors_of(checked, endless, frame=FRAME.assign(name="a" * 60 + "!"))
    assert "expectation 1: its regular expression takes over 1 seconds" in error
