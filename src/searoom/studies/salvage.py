"""What is left of a faulty study, so that `searoom check` can still read its data."""

from collections.abc import Collection
from functools import cache
from typing import Annotated, Any, TypeVar, cast, get_origin

from pydantic import TypeAdapter, ValidationError

from searoom.studies.base import Section
from searoom.studies.keys import Location, section_type

__all__: list[str] = []

SectionT = TypeVar("SectionT", bound=Section)


def salvage(
    model: type[SectionT], raw: dict[str, Any], doubtful: Collection[Location], context: Any, at: Location = ()
) -> SectionT:
    """Return a section that has only its sound settings. Reading any other setting raises AttributeError.

    A faulty setting does not take its default, since data that are read by a wrong setting would show false faults.
    `doubtful` holds the places of the settings that were probably meant by a misspelt key, and of the tables whose
    keys contradict each other.
    """
    sound: dict[str, Any] = {}
    faulty = set()
    for name, info in model.model_fields.items():
        place, value, inner = (*at, name), raw.get(name), section_type(info.annotation)
        is_list = get_origin(info.annotation) is list
        if place in doubtful:
            faulty.add(name)
        elif name not in raw:
            continue
        elif inner and not is_list and isinstance(value, dict):
            sound[name] = salvage(inner, value, doubtful, context, place)
        elif inner and is_list and isinstance(value, list) and all(isinstance(each, dict) for each in value):
            sound[name] = [salvage(inner, each, doubtful, context, (*place, n)) for n, each in enumerate(value)]
        else:
            try:
                sound[name] = _adapter(model, name).validate_python(value, context=context)
            except ValidationError:
                faulty.add(name)
    section = cast(SectionT, model.model_construct(**sound))
    for name in faulty:
        vars(section).pop(name, None)
    return section


@cache
def _adapter(model: type[Section], name: str) -> TypeAdapter[Any]:
    """Return the validator of one setting by itself."""
    info = model.model_fields[name]
    parts: Any = (info.annotation, None, *info.metadata)  # Annotated needs at least one item beside the type.
    return TypeAdapter(Annotated[parts])
