"""What a notebook shows of a `Result`."""

from xml.etree import ElementTree

import pytest

from searoom.store.outcome import manifest_of

from support import CASES, NO_REMEDIES, published, write_study

pytestmark = pytest.mark.usefixtures("without_charts")
NAME = "<script>alert(1)</script> & $x$"


def shown(result):
    return ElementTree.fromstring(result._repr_html_())


def rows_of(box):
    return [["".join(cell.itertext()) for cell in row] for row in box.iter("tr")]


@pytest.mark.parametrize("case", ["incheon", "box-barge", "pump", "xylene"])
def test_every_kind_shows_its_verdict_and_its_main_table(tmp_path, case):
    result = published(CASES / case, tmp_path)
    box, headline = shown(result), manifest_of(result).headline
    assert box.find("p/strong").text == f"{result.study}: {result.verdict or 'no verdict'}"
    assert len(rows_of(box)) > 1 and rows_of(box) == [headline.columns, *headline.rows[:20]]


def test_names_stay_text_and_a_provisional_pass_says_so(tmp_path):
    changes = NO_REMEDIES | {"name": NAME, "piers.0.name": NAME, "piers.0.resistance_mn": 140}
    box = shown(published(write_study(tmp_path, changes, "loa_m,n_per_year\n200,20000\n"), tmp_path / "out"))
    assert "".join(box.find("p/strong").itertext()) == f"{NAME}: within, provisional"
    assert rows_of(box)[1][0] == NAME and box.find(".//script") is None
    assert box.find("p/code").text == "estimated_tonnage"


def test_a_failure_shows_its_cause(tmp_path):
    box = shown(published(write_study(tmp_path, {"bridge.importance": NAME}), tmp_path / "out"))
    assert box.find("p/strong").text == "incheon: failed" and NAME in "".join(box.itertext())
