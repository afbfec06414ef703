"""Loading a study file. The result is a validated study, or an error that names every fault in the file."""

import codecs
import os
import re
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from searoom.inputs.archive import ArchiveRequest
from searoom.inputs.limits import MOST_FILES
from searoom.inputs.remote import is_address
from searoom.inputs.text import as_seen
from searoom.messages.findings import Finding, StudyError, quoted, suggestion
from searoom.studies.base import Study, suite_key
from searoom.studies.files import expand, gaps_in
from searoom.studies.keys import Keys, describe
from searoom.studies.kinds import KINDS, load
from searoom.studies.listed import FilesOfKey, ListedRows
from searoom.studies.salvage import salvage
from searoom.studies.variants import readers_by_key, variant_faults

__all__: list[str] = []

MOST_STUDY_BYTES = 10_000_000
_VERBATIM = re.compile(r"(.*\.)?((files?|systems_from|sheet)(\[\])*|compartments)")
_LONG_KEY = re.compile(r"(?:\.[\w\"' -]++){200}")
"""A key with this many parts is refused, since tomllib needs time and memory by the square of their number."""


@dataclass(frozen=True)
class StudyFile:
    """A study, with the bytes that it was read from."""

    path: Path
    content: bytes
    study: Study
    table_hashes: dict[str, list[str]] = field(default_factory=dict)
    """The hashes of the files that were read with the study, such as a table of piers, by their key."""
    as_of: date | None = None
    """The last day whose records count, if the command names one."""
    companions: tuple[Path, ...] = ()
    """The other study files of the same command that read remote bulk files, and so may share downloads."""

    @cached_property
    def _readers(self) -> dict[str, tuple[str, Study]]:
        return readers_by_key(self.study)

    @cached_property
    def inputs(self) -> tuple[dict[str, list[str]], set[str]]:
        """The file patterns of the study and its variants by key, and the keys whose files are bulk."""
        patterns = {key: study.inputs()[own] for key, (own, study) in self._readers.items()}
        patterns |= {suite_key(index): [suite.file] for index, suite in enumerate(self.study.expectations)}
        return patterns, {key for key, (own, study) in self._readers.items() if own in study.bulk_inputs()}

    @cached_property
    def archives(self) -> dict[str, ArchiveRequest]:
        """The public archives that the study and its variants read, by key."""
        return {key: study.archives()[own] for key, (own, study) in self._readers.items() if own in study.archives()}

    @property
    def downloads_bulk(self) -> bool:
        """Whether the study or a variant reads bulk files that are not on this machine."""
        patterns, bulk_keys = self.inputs
        return bool(self.archives) or any(is_address(pattern) for key in bulk_keys for pattern in patterns[key])

    def data_files(self) -> Iterator[tuple[str, str, Path]]:
        """Yield each data file on this machine once: its key, its name as the study gives it, and its path."""
        folder = self.path.absolute().parent
        for key, patterns in self.inputs[0].items():
            names: dict[str, Path] = {}
            for pattern in (pattern for pattern in patterns if not is_address(pattern)):
                for path, cause in gaps_in(pattern, folder):
                    cause = f"{cause}. The files of {quoted(pattern, 200)} may be incomplete without it."
                    raise StudyError(Finding(cause, str(path), key=key))
                paths = expand(pattern, folder)
                if not paths:
                    raise StudyError(Finding(f"no file matches {quoted(pattern, 200)}.", str(self.path), key=key))
                if len(names) + len(paths) > MOST_FILES:
                    cause = f"it names over {MOST_FILES:,} files. Narrow the pattern, or join the files."
                    raise StudyError(Finding(cause, str(self.path), key=key))
                for path in paths:
                    names.setdefault(_name_in(folder, path), path)
            yield from ((key, name, path) for name, path in names.items())


class InvalidStudyError(StudyError):
    """A study file has faults. The error also holds what could be learnt from the file in spite of them."""

    name: str
    kind: str | None = None
    readable: StudyFile | None = None
    """The study, if its faults leave its data readable."""
    salvaged: Callable[[], StudyFile] | None = None
    """This returns the study with only its sound settings. Reading any other setting raises AttributeError."""


def load_study(path: Path, *, with_data: bool = True) -> StudyFile:
    """Read and validate a study file. If `with_data` is true, also check that its data files exist."""
    try:
        return parse_study(path, _read(path), folder=path.absolute().parent if with_data else None)
    except InvalidStudyError:
        raise
    except StudyError as error:
        invalid = InvalidStudyError(*error.findings)
        invalid.name = _default_name(path)
        raise invalid from None


def parse_study(
    path: Path, content: bytes, folder: Path | None, name: str | None = None, files_of: FilesOfKey | None = None
) -> StudyFile:
    """Return the validated study in a file's bytes. With no `folder`, its data files are not looked for.

    A table that is part of the study, such as a table of piers, is always read. It lies beside the study file,
    unless `files_of` finds it elsewhere.
    """
    raw = {"name": name or _default_name(path)} | _parse_toml(path, content)
    kind = raw.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        found = "it is missing" if kind is None else f"{quoted(kind)} is not a kind of study"
        cause = f"{found}.{suggestion(str(kind), KINDS)} The kinds: {', '.join(KINDS)}."
        raise _invalid(path, raw, [Finding(cause, str(path), key="kind")])

    model: type[Study] = load(KINDS[kind].study)
    keys = Keys()
    listed = ListedRows(str(path), raw)
    clean = listed.added_to(model, keys.normalise(model, raw), files_of or partial(_files_beside, path))
    faults, errors = list(keys.faults), []
    try:
        study = model.model_validate(clean, context={"folder": folder})
        if not faults and not listed.errors:
            faults = list(variant_faults(study, folder))
            if not faults:
                return StudyFile(path, content, study, listed.hashes)
    except ValidationError as error:
        errors = error.errors()

    findings = [Finding(cause, str(path), key=describe(at, raw) or None) for at, cause in faults]
    findings += [finding for detail in errors for finding in listed.findings(detail, keys)]
    # A missing table is found both by its reader and by the study's validation.
    invalid = _invalid(path, raw, findings + [each for each in listed.errors if each not in findings])
    invalid.kind = kind
    doubtful = keys.misspelt | {detail["loc"] for detail in errors if detail["type"] == "conflict"}
    rest = {key: value for key, value in clean.items() if key not in ("variants", *model.LIST_TABLES)}
    invalid.salvaged = lambda: StudyFile(path, content, salvage(model, rest, doubtful, {"folder": folder}))
    if not keys.faults and not listed.errors and all(detail["type"] == "imbalance" for detail in errors):
        try:
            alone = model.model_validate(clean | {"variants": []}, context={"lenient": True})
            invalid.readable = StudyFile(path, content, alone)
        except ValidationError as error:
            invalid.findings += tuple(finding for detail in error.errors() for finding in listed.findings(detail, keys))
    raise invalid


def _files_beside(study: Path, key: str, patterns: list[str]) -> list[tuple[str, Path]]:
    """Return the name and the path of each file that the patterns of a key match, relative to the study file."""
    folder = study.absolute().parent
    paths: dict[str, Path] = {}
    for pattern in patterns:
        if is_address(pattern):
            matching = load("searoom.store.remote.early:cached_files")(pattern)  # The store lies above this package.
        else:
            matching = {_name_in(folder, path): path for path in expand(pattern, folder)}
        if not matching:
            cause = f"no file matches {quoted(pattern, 200)}. Paths are relative to {folder}."
            raise StudyError(Finding(cause, str(study), key=key))
        paths = paths | matching
    return list(paths.items())


def _name_in(folder: Path, path: Path) -> str:
    """Return the name by which messages and tables know a data file of the study in this folder."""
    return Path(os.path.normpath(path.relative_to(folder) if path.is_relative_to(folder) else path)).as_posix()


def is_study(path: Path) -> bool:
    """Return whether a TOML file in a folder is meant as a study. A broken file counts as one, so that it is
    reported.
    """
    try:
        raw = _parse_toml(path, _read(path))
    except StudyError:
        return True
    return path.name == "study.toml" or "kind" in raw or any(kind in raw for kind in KINDS)


def name_of(path: Path) -> str:
    """Return the name of the study in a file, whatever else is wrong with the study."""
    name = _parse_toml(path, _read(path)).get("name")
    return name.strip() if isinstance(name, str) and name.strip() else _default_name(path)


def written_outline(path: Path) -> tuple[str | None, list[str]]:
    """Return the kind and the patterns of local files that a study file states, whatever else is wrong with it."""
    try:
        raw = _parse_toml(path, _read(path))
    except StudyError:
        return None, []
    kind = raw.get("kind")
    return kind if isinstance(kind, str) else None, list(dict.fromkeys(_patterns_in(raw)))


def _patterns_in(value: Any, key: str = "") -> Iterator[str]:
    """Yield the texts of a study that may name local files."""
    if isinstance(value, dict):
        for inner, each in value.items():
            yield from _patterns_in(each, inner)
    elif isinstance(value, list):
        for each in value:
            yield from _patterns_in(each, f"{key}[]")
    elif isinstance(value, str) and _VERBATIM.fullmatch(key) and not is_address(value):
        yield value


def _invalid(path: Path, raw: dict[str, Any], findings: list[Finding]) -> InvalidStudyError:
    """Return the error for a study with these faults."""
    invalid = InvalidStudyError(*findings)
    invalid.name = raw["name"] if isinstance(raw["name"], str) and raw["name"] else _default_name(path)
    return invalid


def _default_name(path: Path) -> str:
    """Return the name of a study that states none: the name of its file, or of the folder of a study.toml."""
    return (path.resolve().parent.name if path.name == "study.toml" else path.stem) or "study"


def _read(path: Path) -> bytes:
    """Return the bytes of a study file."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_STUDY_BYTES + 1)
    except OSError as error:
        raise StudyError(Finding(f"it cannot be read: {error.strerror}.", str(path))) from None
    if len(content) > MOST_STUDY_BYTES:
        raise StudyError(Finding("it is over 10 MB, too large for a study file.", str(path)))
    return content


def _parse_toml(path: Path, content: bytes) -> dict[str, Any]:
    """Return the tables of a study file, or refuse it with a hint at the likely mistake."""
    marked_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if marked_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise StudyError(Finding(f"line {line} is not UTF-8 text. Save the file as UTF-8.", str(path))) from None
    try:
        if _LONG_KEY.search(text):
            raise RecursionError
        return dict(_as_seen(tomllib.loads(re.sub(r"\r+\n?", "\n", text))))
    except RecursionError:
        raise StudyError(Finding("its tables or lists are nested too deep to read.", str(path))) from None
    except ValueError as error:
        hint = " Write a path with / or in 'single quotes'." if "\\" in text and "\\" in repr(error) else ""
        place = re.search(r"at line (\d+)", str(error))
        faulty_line = dict(enumerate(text.splitlines(), 1)).get(int(place[1]), "") if place else ""
        if re.search("[\u00a0\u200b“”‘’]", faulty_line):
            hint += " That line has a curly quote or a special space, as word processors write. Retype it."
        raise StudyError(Finding(f"it is not valid TOML: {error}.{hint}", str(path))) from None


def _as_seen(value: Any, key: str = "") -> Any:
    """Return a study with its texts normalised as those of its tables are. Names of files and sheets stay as they
    are.
    """
    if isinstance(value, dict):
        return {as_seen(inner): _as_seen(each, inner) for inner, each in value.items()}
    if isinstance(value, list):
        return [_as_seen(each, f"{key}[]") for each in value]
    return as_seen(value) if isinstance(value, str) and not _VERBATIM.fullmatch(key) else value
