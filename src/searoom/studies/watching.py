"""Finding out which settings a piece of work depends on, by watching what it reads."""

from collections.abc import Callable
from inspect import getattr_static, isfunction
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

from searoom.studies.base import Section
from searoom.studies.keys import Location
from searoom.studies.paths import written

__all__: list[str] = []

SectionT = TypeVar("SectionT", bound=Section)
Aspect = Callable[[Any], object]


def _outline(value: Any) -> object:
    """All that reading a key gives away. What is inside its sections is watched in turn."""
    if isinstance(value, list):
        return list(map(_outline, value))
    return Section if isinstance(value, Section) else value


def _given(section: Section) -> object:
    return section.model_fields_set


class Reads:
    """What was read of one study."""

    def __init__(self) -> None:
        self._seen: dict[tuple[Location, Aspect], object] = {}
        self._handed_out: WeakValueDictionary[int, _Watched] = WeakValueDictionary()

    def watch(self, section: SectionT, at: Location = ()) -> SectionT:
        """A stand-in for a section, through which nothing can be learnt unnoticed."""
        watched = _Watched(section, at, self)
        self._handed_out[id(watched)] = watched
        return cast(SectionT, watched)

    def note(self, at: Location, aspect: Aspect, value: Any) -> None:
        """Record one aspect of what is at a location."""
        if (at, aspect) not in self._seen:
            self._seen[at, aspect] = aspect(value)

    def close(self) -> None:
        """End the work. A section that its result still holds may be read later, so all of it counts."""
        for watched in list(self._handed_out.values()):
            self.note(watched._at, written, watched._section)

    def hold_for(self, study: Section) -> bool:
        """Whether another study gives the same for all that was read."""
        # In the order of reading, so that a table or an entry is known to exist before it is entered.
        for (at, aspect), seen in self._seen.items():
            value: Any = study
            for step in at:
                value = value[step] if isinstance(step, int) else getattr(value, step)
            if aspect(value) != seen:
                return False
        return True


class _Watched:
    def __init__(self, section: Section, at: Location, reads: Reads) -> None:
        self._section, self._at, self._reads = section, at, reads

    def __getattr__(self, name: str) -> Any:
        section, reads, model = self._section, self._reads, type(self._section)
        if name in model.model_fields:
            value = getattr(section, name)
            reads.note((*self._at, name), _outline, value)
            return self._inner(value, (*self._at, name))
        if not hasattr(Section, name):  # Our own properties and methods read through the stand-in too.
            member = getattr_static(model, name, None)
            if isinstance(member, property) or isfunction(member):
                return member.__get__(self)
        found = getattr(section, name)
        reads.note(self._at, _given if name == "model_fields_set" else written, section)
        return found

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What isinstance goes by."""
        self._reads.note(self._at, type, self._section)
        return type(self._section)

    def __eq__(self, other: object) -> bool:
        raise TypeError("Compare the keys of two sections, not the sections.")

    def _inner(self, value: Any, at: Location) -> Any:
        if isinstance(value, list):
            return [self._inner(item, (*at, index)) for index, item in enumerate(value)]
        return self._reads.watch(value, at) if isinstance(value, Section) else value

    def __deepcopy__(self, _memo: object) -> "_Watched":
        return self
