"""This module is the command `searoom diff`."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from searoom.cli.terminal import AsJson, Out, RunName, Terminal, plain

if TYPE_CHECKING:
    from searoom.audit.diff import Diff, Split
    from searoom.store.changes import Change

__all__: list[str] = []

MOST_LINES = 30


def diff(first: RunName, second: RunName, out: Out = Path("results"), as_json: AsJson = False) -> None:
    """Show which inputs, settings and software differ between two runs, and how the results changed."""
    from searoom.audit import diff as comparing
    from searoom.audit.locate import find_run
    from searoom.store.manifest import verdict_label
    from searoom.store.results import Results

    terminal = Terminal()
    with terminal.reporting_errors(), terminal.showing_progress():
        runs = [find_run(text, Results.at(out)) for text in (first, second)]
        found = comparing.diff(*runs)
    if as_json:
        terminal.json({"first": str(runs[0]), "second": str(runs[1])} | _as_json(found))
        return
    old, new = found.before, found.after
    terminal.say(plain(f"From {old.study} {old.run} to {new.study} {new.run}", "bold"))
    was, now = (verdict_label(each.headline.verdict, each.headline.provisional) for each in (old, new))
    terminal.say(f"Verdict: {now}, as before" if was == now else f"Verdict: {was} → {now}")
    sections = {**{name.title(): changes for name, changes in vars(found.changes).items()}, "Results": found.summary}
    for title, changes in sections.items():
        _section(terminal, title, [(change.name, change_in_words(change)) for change in changes])
    moved = [(table.table, table.detail or table.outcome) for table in found.tables if table.outcome != "identical"]
    if found.pruned:
        terminal.say("\n", plain("Tables", "bold"), f": not compared, since run {found.pruned[0].name} is pruned")
    else:
        _section(terminal, "Tables", moved)
    if found.split:
        _show_split(terminal, found.split)


def _section(terminal: Terminal, title: str, rows: list[tuple[str, str]]) -> None:
    terminal.say("\n", plain(title, "bold"), "" if rows else ": the same")
    if rows:
        terminal.listing([(f"  {name}", words) for name, words in rows[:MOST_LINES]])
    if len(rows) > MOST_LINES:
        terminal.say(f"  … and {len(rows) - MOST_LINES:,} more. --json lists them all.")


def change_in_words(change: "Change") -> str:
    """Return a change as `25 → 30`, with as many digits as are needed to tell the two values apart."""
    values = [value for value in (change.before, change.after) if value is not None]
    texts = [_value(value, 6) for value in values]
    if len(values) == 1:
        return f"{change.verb}: {texts[0]}"
    if texts[0] == texts[1]:
        texts = [_value(value, 17) for value in values]
    return " → ".join(texts)


def _value(value: Any, digits: int) -> str:
    """Return a value as text. A number has so many significant digits, and a hash is shortened."""
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, str):
        return value[:12] if re.fullmatch("[0-9a-f]{64}", value) else value
    return json.dumps(value, ensure_ascii=False)


def _show_split(terminal: Terminal, split: "Split") -> None:
    from searoom.reports.formats import scientific

    amounts = ["before", "after", "change", *split.causes]

    def cells(row: Any) -> list[str]:
        texts = [scientific(row["before"]), scientific(row["after"])]
        for name in ("change", *split.causes):
            sign = "+" if row[name] > 0 else ""
            texts.append(sign + scientific(row[name]))
        return texts

    for key in split.keys:
        groups = split.parts.groupby(key, sort=False)[amounts].sum()
        groups = groups.loc[groups["change"].abs().sort_values(ascending=False, kind="stable").index]
        rows = [[str(name), *cells(row)] for name, row in groups[:MOST_LINES].iterrows()]
        if len(groups) > MOST_LINES:
            rows.append(["others", *cells(groups[MOST_LINES:].sum())])
        terminal.say("\n", plain(f"The change in {split.label}, by {key}", "bold"))
        terminal.table([key.title(), *map(str.title, amounts)], [*rows, ["Total", *cells(groups.sum())]])
    for note in split.notes:
        terminal.say(note)


def _as_json(found: "Diff") -> dict[str, Any]:
    return {
        "verdict": {"before": found.before.headline.verdict, "after": found.after.headline.verdict},
        "provisional": {"before": found.before.headline.provisional, "after": found.after.headline.provisional},
        **{name: [vars(change) for change in changes] for name, changes in vars(found.changes).items()},
        "summary": [vars(change) for change in found.summary],
        "tables": [vars(table) for table in found.tables],
        "split": _split_as_json(found.split) if found.split else None,
        "pruned": list(map(str, found.pruned)),
    }


def _split_as_json(split: "Split") -> dict[str, Any]:
    return {
        "measure": split.measure,
        "total": {name: float(split.parts[name].sum()) for name in ["before", "after", "change", *split.causes]},
        "parts": split.parts.to_dict("records"),
        "notes": split.notes,
    }
