"""Turning `[[variants]]` into whole studies, each of which is validated like any other study."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from searoom.messages.findings import quoted
from searoom.studies.base import MOST_VARIANTS, Study, Variant
from searoom.studies.faults import explain
from searoom.studies.keys import Keys, Location, describe
from searoom.studies.paths import PathError, assign, closed_up, remove, written

__all__: list[str] = []

StudyT = TypeVar("StudyT", bound=Study)

_OF_THE_WHOLE = ("kind", "name", "description", "report", "accepted_caveats", "expectations")


class VariantError(ValueError):
    """A variant's settings give no valid study. Each argument of the error is one fault."""


@dataclass(frozen=True)
class Case:
    """One set of changes to a study: a variant, or one step of a sweep."""

    name: str
    group: str
    """The sweep, or the factor of a standard analysis, that the changes belong to."""
    settings: Mapping[str, Any]
    """Values by dotted path. None leaves a setting out."""
    swept: str | None = None
    """The first path of a sweep, if the sweep is over numbers."""

    @property
    def in_words(self) -> str:
        """The settings, much as a study would write them."""
        return "; ".join(
            f"without {path}" if value is None else f"{path} = {as_toml(value)}"
            for path, value in self.settings.items()
        )


def as_toml(value: Any) -> str:
    """Return a value as a study file would write it."""
    if isinstance(value, dict):
        keys = (key if key.isidentifier() and key.isascii() else as_toml(key) for key in value)
        return "{ " + ", ".join(f"{key} = {as_toml(v)}" for key, v in zip(keys, value.values(), strict=True)) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def varied(study: StudyT, settings: Mapping[str, Any], folder: Path | None = None) -> StudyT:
    """Return the study with other settings, and without its analyses. With a `folder`, its files must exist there."""
    model, faults = type(study), []
    raw = {key: value for key, value in written(study).items() if key not in model.ANALYSES}
    for path, value in settings.items():
        try:
            first = path.partition(".")[0]
            if first in (*_OF_THE_WHOLE, *model.ANALYSES, *model.LIST_TABLES):
                raise PathError(f"{first} belongs to the study as a whole, and a variant cannot change it.")
            if value is None:
                remove(model, raw, path)
            else:
                assign(model, raw, path, value)
        except PathError as error:
            faults.append(f"at the path {quoted(path, 200)}, {error}")
    if faults:
        raise VariantError(*faults)
    raw = closed_up(raw)
    try:
        return model.model_validate(raw, context={"folder": folder})
    except ValidationError as error:
        found = (fault for detail in error.errors() for fault in explain(detail, Keys()))
        raise VariantError(*(f"{describe(at, raw)}: {cause}" if at else cause for at, cause in found)) from None


def _lists(sweep: Mapping[str, Any], start: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each dotted path of a sweep with its values. TOML reads a dotted key without quotes as nested tables."""
    for key, value in sweep.items():
        if isinstance(value, dict) and value:
            yield from _lists(value, f"{start}{key}.")
        else:
            yield start + key, value


def cases_of(variant: Variant) -> list[Case]:
    """Return the one set of changes of a variant, or one set for each step of its sweep."""
    fixed = dict.fromkeys(variant.unset) | variant.set
    lists = dict(_lists(variant.sweep))
    if not lists:
        return [Case(variant.name, variant.name, fixed)]
    if not all(isinstance(values, list) and values for values in lists.values()):
        raise VariantError('sweep gives each path a list of values, as in { "wind.speed_knots" = [20, 30] }.')
    if len(set(map(len, lists.values()))) > 1:
        raise VariantError("the lists of a sweep are used side by side, and must be of one length.")
    if twice := [path for path in lists if path in fixed]:
        raise VariantError(f"{quoted(twice[0], 200)} is swept, and is in set or unset too. Keep one of them.")
    path, values = next(iter(lists.items()))
    labels = [value if isinstance(value, str) else as_toml(value) for value in values]
    if len(set(labels)) < len(labels) or max(map(len, labels)) > 40:
        labels = [f"#{number}" for number in range(1, len(labels) + 1)]
    swept = path if all(type(value) in (int, float) for value in values) else None
    return [
        Case(f"{variant.name} {label}", variant.name, fixed | dict(zip(lists, step, strict=True)), swept)
        for label, *step in zip(labels, *lists.values(), strict=True)
    ]


def cases(study: Study) -> list[Case]:
    """Return every set of changes that a valid study's `[[variants]]` ask for."""
    return [case for variant in study.variants for case in cases_of(variant)]


def variant_faults(study: Study, folder: Path | None) -> Iterator[tuple[Location, str]]:
    """Yield the faults of the variants of a study that is otherwise valid."""
    names = Counter[str]()
    for index, variant in enumerate(study.variants):
        try:
            own = cases_of(variant)
            names.update(case.name for case in own)
            if names.total() > MOST_VARIANTS:
                yield ("variants",), f"with their sweeps they are over {MOST_VARIANTS} cases, which is the limit."
                return
            for case in own:
                varied(study, case.settings, folder)
        except VariantError as error:
            yield from ((("variants", index), cause) for cause in error.args)
    for name in (name for name, count in names.items() if count > 1):
        yield ("variants",), f"the name {quoted(name)} is used {names[name]} times. Give each its own name."


def own_keys(study: Study, case: Case, variant: Study) -> dict[str, str]:
    """Return the key in the run for each key whose files a variant does not share with its study.

    Bulk files also count as the variant's own if it reads them differently, since a replay needs their extracts.
    """
    patterns, bulk, own_bulk = study.inputs(), study.bulk_inputs(), variant.bulk_inputs()
    return {
        key: f"variants.{case.name}.{key}"
        for key, own in variant.inputs().items()
        if own != patterns.get(key, [])
        or own_bulk.get(key) != bulk.get(key)
        or variant.archives().get(key) != study.archives().get(key)
    }


def readers_by_key(study: Study) -> dict[str, tuple[str, Study]]:
    """Return, for each key of a run's inputs, the key's name in the study or variant that reads it, and that study."""
    readers = {key: (key, study) for key in study.inputs()}
    for case in cases(study):
        variant = varied(study, case.settings)
        readers |= {in_run: (key, variant) for key, in_run in own_keys(study, case, variant).items()}
    return readers
