"""The reference cases beside their expected values. Run it to rewrite the tables of docs/validation.md."""

import math
import os
import re
import tempfile
from pathlib import Path

import pandas as pd

from support import CASES, ROOT, Computed

PAGE = ROOT / "docs" / "validation.md"
MARK = "<!-- Written from here on by `make validation`. -->\n"
NAMES = sorted(path.parent.name for path in CASES.glob("*/study.toml"))
CALCULATED = (
    "reference calculation",
    "reference calculation with offsets square to the median course",
    "reference integration",
    "the cases are exhaustive",
)


def study_of(case, folder, real_data):
    """`real_data` gives the folder of public data, and is called only if the case needs it."""
    study = CASES / case / "study.toml"
    if "$SEAROOM_REAL_DATA" in (text := study.read_text("utf-8")):
        study = folder / "study.toml"
        study.write_text(text.replace("$SEAROOM_REAL_DATA", Path(real_data()).absolute().as_posix()), "utf-8")
    return study


def compared(case, tables):
    """A case's expected values, with searoom's as `found`."""

    def found(row):
        values = (tables[row.table].query(row.where, engine="python") if row.where else tables[row.table])[row.column]
        return values.item() if row.reduce == "one" else values.agg(row.reduce)

    expected = pd.read_csv(CASES / case / "expected.csv", keep_default_na=False)
    return expected.assign(found=[found(row) for row in expected.itertuples()])


def cell(row):
    places = 0 if row.reduce == "count" else max(0, 1 - math.floor(math.log10(row.tolerance)))
    return f"{row.value:,.10g} / {row.found:,.{places}f}" if row.value > 1e-4 else f"{row.value:.4g} / {row.found:.4g}"


def in_words(where):
    plain = re.sub(r"abs\((\w+) - ([\d.]+)\) < [\d.]+", r"\1 == \2", where)
    plain = re.sub(r"[\w.]+ == '([^']*)'", r"\1", plain).replace("time.dt.", "")
    return plain.replace(" == ", " ").replace(" and ", ", ") or "all"


def table_lines(name, rows):
    columns = list(dict.fromkeys(rows.column))
    heads = (f"`{column}`" if column != "mmsi" else "Transits" for column in columns)
    yield from (f"| `{name}` | {' | '.join(heads)} | Source |", "|---" * (len(columns) + 2) + "|")
    for where, group in rows.groupby("where", sort=False):
        cells = {row.column: cell(row) for row in group.itertuples()}
        sources = "; ".join(dict.fromkeys(group.source))
        yield f"| {in_words(where)} | {' | '.join(cells.get(column, '') for column in columns)} | {sources} |"
    yield ""


def section(case, rows):
    lines, calculated = [f"## {case}", ""], rows[rows.source.isin(CALCULATED)]
    for name, published in rows.drop(calculated.index).groupby("table", sort=False):
        lines += table_lines(name, published)
    if len(calculated):
        of = ", ".join(f"`{name}`" for name in dict.fromkeys(calculated.table))
        share = ((calculated.found - calculated.value).abs() / calculated.value.abs()).fillna(0).max()
        within = f"within {100 * share:.2g}%" if share > 1e-5 else "within 0.001%"
        lines += [f"Against an independent calculation: {len(calculated)} more of {of}, {within}.", ""]
    return "\n".join(lines)


if __name__ == "__main__":
    sections = []
    for case in NAMES:
        with tempfile.TemporaryDirectory() as scratch:
            study = study_of(case, Path(scratch), lambda: os.environ["SEAROOM_REAL_DATA"])
            sections.append(section(case, compared(case, vars(Computed(study, Path(scratch))))))
    PAGE.write_text("\n".join([PAGE.read_text("utf-8").partition(MARK)[0] + MARK, *sections]), "utf-8")
