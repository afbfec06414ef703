"""How the caveats of any kind of study bear on its headline, and how the report lists them."""

from typing import Any

import pandas as pd

from searoom.reports.formats import number
from searoom.store.manifest import DecisiveCaveat, Headline
from searoom.store.schemas.caveats import ALL

__all__: list[str] = []


def with_caveats(headline: Headline, tables: dict[str, pd.DataFrame]) -> Headline:
    """Return the headline, marked provisional if it passes while a caveat that is not accepted would fail it."""
    if headline.verdict != "within" or "caveats" not in tables:
        return headline
    table = tables["caveats"]
    decisive = table[table["changes_verdict"] & table["accepted"].isna()]
    if decisive.empty:
        return headline
    if len(decisive) > 1:
        decisive = decisive[decisive["topic"] != ALL]
    topics = decisive["topic"].tolist()
    if topics == [ALL]:
        reason = "no single caveat fails the study, but all of them together do"
    else:
        reason = f"it depends on the caveat{'s' if len(topics) > 1 else ''} {', '.join(topics)}"
    caveats = [
        DecisiveCaveat(topic=row.topic, text=row.text, outcome=_outcome(row, headline), setting=row.setting)
        for row in decisive.itertuples()
    ]
    sentence = f"{headline.sentence} This pass is provisional: {reason}."
    return headline.model_copy(update={"provisional": True, "caveats": caveats, "sentence": sentence})


def _outcome(row: Any, headline: Headline) -> str:
    """Return what the adverse reading of a row of `caveats` does to the result, as a sentence."""
    if headline.verdict is None:
        return "The study has no verdict that it could change."
    if pd.isna(row.utilisation):
        if row.changes_verdict:
            return "A pass cannot be shown under the adverse reading."
        return "The study passes under the adverse reading."
    # A failure must never be shown as a utilisation of 1.
    shown = number(row.utilisation, ".2up" if row.changes_verdict and row.utilisation < 10 else "3s")
    ending = "fails" if row.changes_verdict else "still passes"
    return f"The utilisation would be {shown}, and the study {ending}."


def caveat_rows(headline: Headline, tables: dict[str, pd.DataFrame]) -> list[dict[str, Any]]:
    """Return the rows of the report's section on caveats. One caveat alone needs no row for all of them."""
    table = tables.get("caveats", pd.DataFrame())
    if len(table) == 2:
        table = table[table["topic"] != ALL]
    leading = {caveat.topic for caveat in headline.caveats}
    return [
        {
            "topic": row.topic,
            "text": row.text,
            "setting": row.setting,
            "outcome": _outcome(row, headline),
            "accepted": None if pd.isna(row.accepted) else row.accepted,
            "decisive": row.topic in leading,
        }
        for row in table.itertuples()
    ]
