"""A study file as tables of commented keys, and its text in TOML."""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from searoom.studies.variants import as_toml

__all__: list[str] = []

MARK = "JUDGE"
"""This word marks each value that needs an engineer's judgement."""
WIDTH = 110


@dataclass(frozen=True)
class Key:
    """A key with its value, and the comment that stands above it."""

    name: str
    value: Any
    comment: str = ""
    needs_judgement: bool = False


def to_judge(name: str, value: Any, comment: str) -> Key:
    """Return a key whose value is on the safe side, and needs an engineer's judgement."""
    return Key(name, value, comment, needs_judgement=True)


@dataclass
class Table:
    """A table of a study file. The keys at the top of the file are the table with an empty name."""

    name: str
    keys: list[Key] = field(default_factory=list)
    comment: str = ""
    is_entry: bool = False
    """Whether the table is an entry of a list, and so has double brackets."""


def as_text(tables: Iterable[Table]) -> str:
    """Return the text of a study file that has these tables."""
    return "\n\n".join("\n".join(_lines(table)) for table in tables) + "\n"


def keys_to_judge(tables: Iterable[Table]) -> list[str]:
    """Return the dotted path of each key that needs judgement. The entries of a list count once."""
    paths = (f"{table.name}.{key.name}".lstrip(".") for table in tables for key in table.keys if key.needs_judgement)
    return list(dict.fromkeys(paths))


def _lines(table: Table) -> Iterator[str]:
    """Yield the lines of one table."""
    yield from _comment(table.comment)
    if table.name:
        yield f"[[{table.name}]]" if table.is_entry else f"[{table.name}]"
    elif table.comment:
        yield ""
    for key in table.keys:
        yield from _comment(f"{MARK}: {key.comment}" if key.needs_judgement else key.comment)
        if isinstance(key.value, list) and len(as_toml(key.value)) > WIDTH:
            yield from (f"{key.name} = [", *(f"  {as_toml(item)}," for item in key.value), "]")
        else:
            yield f"{key.name} = {as_toml(key.value)}"


def _comment(text: str) -> Iterator[str]:
    """Yield the lines of a comment. It may quote a user's names, and TOML allows no control character in it."""
    for paragraph in text.split("\n") if text else []:
        printable = "".join(letter if letter.isprintable() else " " for letter in paragraph)
        yield from (f"# {line}".rstrip() for line in textwrap.wrap(printable, WIDTH - 2) or [""])
