"""The parts that the study files of every kind are made of."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from searoom.inputs.archive import ArchiveRequest
from searoom.inputs.remote import address_fault, is_address
from searoom.messages.findings import quoted, suggestion
from searoom.studies.files import expand
from searoom.studies.when import When

__all__: list[str] = []

MOST_VARIANTS = 500
MOST_SUITES = 50

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


def setting(
    default: Any,
    description: str,
    *,
    when: When | None = None,
    unless: str | tuple[str, ...] = (),
    otherwise: str | None = None,
    **limits: Any,
) -> Any:
    """Declare a key of a study file; a default of `...` makes it required.

    The report lists each default that shaped the result. `when` names the circumstance in which
    this one does (see `When`), and `unless` the keys that take its place. `otherwise` says in
    words what a default of None stands for.
    """
    notes = {"when": when, "unless": [unless] if isinstance(unless, str) else list(unless), "otherwise": otherwise}
    extra: dict[str, Any] = {name: note for name, note in notes.items() if note}
    return Field(default, description=description, json_schema_extra=extra or None, **limits)


def stale_after_days_setting() -> Any:
    """Declare the key `stale_after_days`, which every dataset with dates has."""
    description = "The greatest age of the latest record, in days. An older one gives a warning and an alert"
    return setting(None, description, ge=1, le=36_500, strict=True)


def _refuse(kind: Literal["conflict", "imbalance"], problems: Iterable[str]) -> None:
    """Raise one error for pydantic that holds all the problems, if there are any."""
    if found := list(problems):
        raise PydanticCustomError(kind, "{text}", {"text": "\n".join(found)})


class Section(BaseModel):
    """A table of a study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def conflicts(self) -> Iterator[str]:
        """Yield the faults that involve more than one key of the section."""
        return iter(())

    @model_validator(mode="after")
    def _has_no_conflicts(self) -> Any:
        _refuse("conflict", self.conflicts())
        return self


def list_rule(rule: Callable[[Any], Iterable[str]]) -> AfterValidator:
    """Return a validator that checks a list of sections as a whole, such as shares that must add up.

    Such a fault does not hinder reading the data. A lenient load therefore passes over it, so that the data's own
    faults can be reported together with it.
    """

    def check(items: Any, info: ValidationInfo) -> Any:
        if not (info.context or {}).get("lenient"):
            _refuse("imbalance", rule(items))
        return items

    return AfterValidator(check)


def repeated_names(items: Sequence[Any]) -> Iterator[str]:
    """Yield a fault for each name that stands twice in a list, since results are keyed by name."""
    for name, count in Counter(item.name for item in items).items():
        if count > 1:
            yield f"the name {quoted(name)} is used {count} times. Give each its own name."


ONE_OR_MANY = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
"""This validator lets a list be written as its one entry."""


def _files_exist(patterns: list[str], info: ValidationInfo) -> list[str]:
    """Refuse an address that is not allowed, and a pattern that matches no file in the study's folder."""
    _refuse("conflict", filter(None, map(address_fault, filter(is_address, patterns))))
    if folder := (info.context or {}).get("folder"):
        _refuse(
            "conflict",
            (
                f"no file matches {quoted(pattern, 200)}. Paths are relative to {folder}."
                for pattern in patterns
                if not is_address(pattern) and not expand(pattern, folder)
            ),
        )
    return patterns


Files = Annotated[
    list[Annotated[str, StringConstraints(min_length=1)]],
    Field(min_length=1),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    AfterValidator(_files_exist),
]


def _one_file_exists(pattern: str, info: ValidationInfo) -> str:
    """Refuse a pattern that does not match exactly one file."""
    _files_exist([pattern], info)
    folder = None if is_address(pattern) else (info.context or {}).get("folder")
    if folder and (count := len(expand(pattern, folder))) > 1:
        raise ValueError(f"{count} files match {quoted(pattern, 200)}, and one is read. Name it.")
    return pattern


File = Annotated[str, StringConstraints(min_length=1), AfterValidator(_one_file_exists)]


def _is_encoding(name: str | None) -> str | None:
    """Refuse the name of an encoding that Python does not know."""
    try:
        b"\0\0\0\0".decode(name or "utf-8", "replace")
    except LookupError:
        raise ValueError(f"{quoted(name)} is not a known encoding. Try utf-8, cp949 or cp1252.") from None
    return name


class Coordinate(Section):
    """A point on the Earth (WGS84)."""

    lat: Number = setting(..., "Latitude in degrees, north positive", ge=-90, le=90)
    lon: Number = setting(..., "Longitude in degrees, east positive", ge=-180, le=180)


class TableSettings(Section):
    """The settings for reading a table, which settle what its file leaves open."""

    columns: dict[str, str] = setting(
        {}, 'The file\'s header for each column that searoom does not recognise, as in `{ loa_ft = "Size" }`'
    )
    sheet: str | None = setting(None, "The worksheet to read, if several sheets hold such a table")
    encoding: Annotated[str | None, AfterValidator(_is_encoding)] = setting(
        None, "The encoding of the text, if searoom cannot tell it from the file"
    )
    decimal: Literal[".", ","] | None = setting(None, "The decimal mark, if searoom cannot tell it from the file")
    date_order: Literal["day_first", "month_first", "year_first"] | None = setting(
        None, "The order of day, month and year in a date such as 01/02/2024, if the file does not show the order"
    )


class ListTable(TableSettings):
    """The files whose rows are entries of one of the study's lists."""

    files: Files = setting(..., "The tables or GeoJSON files, as paths or patterns relative to the study file")


class ReportSettings(Section):
    """The settings for showing the results."""

    units: Literal["si", "us"] = setting(
        "si",
        "The units of the report and the terminal. The result tables keep the metric units and knots that "
        "their columns name",
        when=When.NEVER,
    )


class Variant(Section):
    """A further assessment of the study, with some settings changed."""

    name: Name = setting(..., "The variant's name in the results. In a sweep, each value is added to this name")
    set: dict[str, Any] = setting(
        {}, 'The new values, by the dotted path of each setting, as in `{ "piers.pylon.width_m" = 30 }`'
    )
    unset: Annotated[list[str], ONE_OR_MANY] = setting(
        [], "The dotted paths of the settings, or of the entries of a list, that the variant leaves out"
    )
    sweep: dict[str, Any] = setting(
        {},
        "A list of values for a dotted path. The study is assessed once for each value. If there are several "
        "lists, their first values are used together, then their second values, and so on",
    )

    def conflicts(self) -> Iterator[str]:
        if not (self.set or self.unset or self.sweep):
            yield "it changes nothing. Give set, unset or sweep."


class AcceptedCaveat(Section):
    """A caveat whose adverse reading the engineer has judged not to apply."""

    topic: Name = setting(..., "The caveat's topic, as the `caveats` table names it")
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)] = setting(
        ..., "The reason why the adverse reading does not apply. The report prints this reason"
    )


class SuiteSettings(Section):
    """A Great Expectations suite of the user's own, and the table that it checks."""

    dataset: Name = setting(..., "The name of the table that the suite checks, such as `traffic`")
    file: File = setting(..., "The suite, as the JSON that Great Expectations writes")


def suite_key(index: int) -> str:
    """Return the key under which a run records the file of one of the study's own suites."""
    return f"expectations.{index + 1}.file"


TABLE_CAVEATS = {
    "doubtful_rows": "Rows of a table were set aside, and may have been meant as data",
    "unread_column": "A column was not read, although its header resembles that of a column that is absent",
    "files_gone": "The study's patterns no longer match files that an earlier run read",
}
"""The caveats that reading any table may raise."""


class Study(Section):
    """A whole study file."""

    ANALYSES: ClassVar[tuple[str, ...]] = ("variants",)
    """The keys that ask for more than the assessment itself. A variant has none of them."""
    CAVEATS: ClassVar[dict[str, str]] = {}
    """The topics of this kind's own caveats, each with the assumption that it stands for."""
    LIST_TABLES: ClassVar[dict[str, tuple[str, str]]] = {}
    """For each key that holds a `ListTable`: the list that its rows join, and their reader as `module:name`."""

    kind: str = setting(..., "The kind of study")
    name: Name = setting(
        ...,
        "The name of the results. The default is the file's name or, for a file named study.toml, the name of "
        "its folder",
    )
    description: str | None = setting(None, "A short description for the head of the report")
    report: ReportSettings = setting(ReportSettings(), "How the results are shown")
    variants: list[Variant] = setting(
        [], "Further assessments of the study, each with some settings changed", max_length=MOST_VARIANTS
    )
    accepted_caveats: list[AcceptedCaveat] = setting(
        [],
        "The caveats that the engineer accepts, each with a reason. An accepted caveat does not make a pass "
        "provisional",
        max_length=100,
    )
    expectations: list[SuiteSettings] = setting(
        [], "Great Expectations suites of your own, each for one of the run's tables", max_length=MOST_SUITES
    )

    @property
    def has_analyses(self) -> bool:
        """Whether the study asks for more than the assessment itself."""
        return not self.model_fields_set.isdisjoint(self.ANALYSES)

    @classmethod
    def caveat_topics(cls) -> dict[str, str]:
        """Return every topic that a caveat of this kind of study may have, with its meaning."""
        return cls.CAVEATS | TABLE_CAVEATS

    @field_validator("accepted_caveats")
    @classmethod
    def _accepts_known_topics(cls, accepted: list[AcceptedCaveat]) -> list[AcceptedCaveat]:
        known, faults = [*cls.caveat_topics(), "all"], []
        for topic, count in Counter(entry.topic for entry in accepted).items():
            if topic not in known:
                hint = suggestion(topic, known) or f" The topics: {', '.join(known)}."
                faults.append(f"{quoted(topic)} is not the topic of a caveat of this kind of study.{hint}")
            elif count > 1:
                faults.append(f"the topic {quoted(topic)} is accepted {count} times. Keep one entry.")
        _refuse("conflict", faults)
        return accepted

    def as_it_ran(self, recorded: dict[str, Any]) -> Self:
        """Return the study with the defaults that held for a stored run, whose manifest has these settings."""
        return self

    def bulk_inputs(self) -> dict[str, object]:
        """Return the keys among `inputs` whose files are too large to copy, and are recorded by hash and extract.

        The value of each key holds the settings that its extracts depend on.
        """
        return {}

    def archives(self) -> dict[str, ArchiveRequest]:
        """Return the public archives that the study reads, by the key among `inputs` whose files they give."""
        return {}

    def inputs(self) -> dict[str, list[str]]:
        """Return the file patterns that the study reads, by the key that gives them."""
        return {}
