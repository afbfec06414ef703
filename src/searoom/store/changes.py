"""These functions find what differs between the manifests of two runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from searoom.inputs.file import GONE
from searoom.messages.findings import counted
from searoom.store.manifest import Code, Manifest

__all__: list[str] = []

MOST_NAMED = 2
"""A one-line account names up to this many inputs or settings. It gives only the count of more."""

_ADDED_DEFAULTS = {"traffic.split_classes": True, "waterway.inbound": "+y"}
"""The defaults, other than empty ones, of the keys that older manifests lack."""


@dataclass(frozen=True)
class Change:
    """One value that differs between two runs. None means that the value is absent."""

    name: str
    before: Any
    after: Any

    @property
    def verb(self) -> str:
        """The word for this change: "added", "removed" or "changed"."""
        if self.before is None:
            return "added"
        return "removed" if self.after is None else "changed"


@dataclass(frozen=True)
class Changes:
    """The inputs, settings and software that differ between two runs."""

    inputs: list[Change]
    """The files that differ, by name. The values are their hashes."""
    settings: list[Change]
    """The settings that differ, by dotted path. The values are in standard units."""
    code: list[Change]

    def in_brief(self) -> str:
        """Return the changes in one line, for a history."""
        parts = []
        for verb in ("added", "changed", "removed"):
            if names := [change.name for change in self.inputs if change.verb == verb]:
                parts.append(f"{_listed(names, 'file')} {verb}")
        if self.settings:
            parts.append(f"{_listed([change.name for change in self.settings], 'setting')} changed")
        if self.code:
            parts.append("software changed")
        return "; ".join(parts) or "nothing"


def _listed(names: list[str], noun: str) -> str:
    return ", ".join(names) if len(names) <= MOST_NAMED else counted(len(names), noun)


def differences(before: dict[str, Any], after: dict[str, Any]) -> list[Change]:
    """Return the entries that differ between two flat mappings."""
    if before == after:
        return []
    pairs = ((name, before.get(name), after.get(name)) for name in before | after)
    return [Change(name, old, new) for name, old, new in pairs if old != new]


def nested_differences(before: dict[str, Any], after: dict[str, Any]) -> list[Change]:
    """Return the entries that differ between two nested mappings, by dotted path."""
    return [] if before == after else differences(dict(_leaves(before, "")), dict(_leaves(after, "")))


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Yield each innermost value with its dotted path. An entry of a list goes by its name, if it has one."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        names = [item.get("name") for item in value]
        distinct = None not in names and len(set(map(str, names))) == len(names)
        value = dict(zip(names if distinct else range(len(value)), value, strict=True))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, f"{path}.{key}" if path else str(key))
    else:
        yield path, value


def code_differences(before: Code, after: Code) -> list[Change]:
    """Return the pieces of software whose versions differ."""
    old, new = (
        {"searoom": code.version, "searoom's code": code.digest, "Python": code.python, **code.libraries}
        for code in (before, after)
    )
    return differences(old, new)


def changes_between(before: Manifest, after: Manifest) -> Changes:
    """Return the inputs, settings and software that differ between two runs."""
    old, new = ({f.name: f.sha256 for f in each.inputs if not f.key.startswith(GONE)} for each in (before, after))
    settings, code = nested_differences(before.settings, after.settings), code_differences(before.code, after.code)
    if before.as_of != after.as_of:
        settings.append(Change("--as-of", *(str(each.as_of) if each.as_of else None for each in (before, after))))
    if code:
        settings = [change for change in settings if not _is_new_default(change)]
    return Changes(differences(old, new), settings, code)


def _is_new_default(change: Change) -> bool:
    """Return whether a setting differs only because a later release added its key, with a default."""
    return change.before is None and (change.after == [] or _ADDED_DEFAULTS.get(change.name) == change.after)
