"""What a kind of table holds, and the names that its columns go by."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from searoom.inputs.limits import MOST_ROWS
from searoom.units import split_unit


def words(text: object) -> list[str]:
    """Return a header or a label as lower-case words, so that case, spacing and punctuation do not count."""
    plain = unicodedata.normalize("NFKC", str(text)).casefold()
    return re.findall(r"[^\W_]+", plain.replace("%", " percent ").replace("°", " deg "))


def compact(text: object) -> str:
    """Return a header or a label as one lower-case word."""
    return "".join(words(text))


@dataclass(frozen=True, eq=False)
class Field:
    """A column that a table may have."""

    name: str
    """The canonical name. The name of a quantity ends in its unit."""
    kind: Literal["number", "share", "text", "choice", "time"]
    synonyms: str = ""
    """Other headers, without units, separated by commas."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """For a choice, the words for each canonical value, separated by commas."""
    loose_units: str = ""
    """Words that may follow the header and change nothing, separated by spaces."""
    in_thousands: bool = False
    """Whether the values usually run to thousands, so that 50.000 is ambiguous even in a file separated by commas."""
    needs_unit: bool = False
    """Whether a header must state its unit, since no unit is usual."""
    unknown: str = ""
    """Cells that stand for no value in this column, beside the usual ones, separated by spaces."""
    sentinels: tuple[float, ...] = ()
    """Numbers that stand for no value, unless the column's unit brings them between zero and `possible`."""
    possible: float = 0
    gist: Callable[[str], object] | None = None
    """For text, a function that returns the part of a cell that bears on a result. Two columns must agree in it."""

    @property
    def unit(self) -> str | None:
        """The unit that values are converted to."""
        return split_unit(self.name)[1] if self.kind == "number" else None

    @property
    def stems(self) -> list[str]:
        """Every compact header, without its unit, that means this column."""
        own = split_unit(self.name)[0] if self.unit else self.name
        return [compact(name) for name in [own, *self.synonyms.split(",")] if compact(name)]

    @property
    def vocabulary(self) -> dict[str, str]:
        """The canonical value of each compact word."""
        return {
            compact(word): value
            for value, others in self.choices.items()
            for word in [value, *others.split(",")]
            if compact(word)
        }


@dataclass(frozen=True)
class TableSpec:
    """A kind of table."""

    fields: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]
    """Groups of fields. A file must have at least one field of each group."""
    settings_key: str
    """The table of the study whose keys settle what a file leaves open, such as `traffic`."""
    most_rows: int = MOST_ROWS
    """The limit on the rows of all the table's files together."""
    is_long: bool = False
    """Whether the files are often long series, whose regular rows are then read by whole columns."""
    passed_over: tuple[Field, ...] = ()
    """The fields that are known but not read. Their headers are not taken for a misspelling of another field."""
