"""The manifest is the record of everything that went into a run and came out of it."""

import json
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from searoom.inputs.file import InputFile
from searoom.messages.findings import RunError

__all__: list[str] = []

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
MANIFEST_HASH = "manifest.sha256"
"""This file holds the manifest's own hash. For the latest run, no later manifest holds that hash."""

Verdict = Literal["within", "exceeded"]

# A manifest may come from anyone, and these become paths.
Hash = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
InsideRun = Annotated[str, StringConstraints(pattern=r"^(\w+/)?\w[\w.-]*$")]


def verdict_label(verdict: Verdict | None, provisional: bool) -> str:
    """Return a verdict as lists and the terminal show it."""
    if provisional:
        return "within, provisional"
    return verdict or "none"


class Record(BaseModel):
    """A part of the manifest."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class Code(Record):
    """The software that computed a run."""

    version: str
    digest: str
    python: str
    libraries: dict[str, str]


class Input(Record):
    """A file that was read."""

    key: str
    name: str
    sha256: Hash
    size: int
    extract_sha256: Hash | None = None
    """The hash of the stored extract. It is set only for a bulk file, which is not stored itself."""

    @property
    def stored(self) -> str:
        """The hash under which the file, or its extract, is kept."""
        return self.extract_sha256 or self.sha256

    def as_stored(self, path_of: Callable[[str], Path], key: str | None = None) -> InputFile:
        """Return the file as a run can read it again. `path_of` gives the path of the stored input with a hash."""
        bulk, path = bool(self.extract_sha256), path_of(self.stored)
        return InputFile(key or self.key, self.name, path, self.sha256, self.size, bulk, extract=self.extract_sha256)


class Output(Record):
    """A file of the run folder."""

    path: InsideRun
    sha256: Hash
    size: int
    rows: int | None = None
    stage: str
    """The stage that made the file."""
    tables: list[str] = []
    """The tables that the stage read."""
    inputs: list[str] = []
    """The names of the input files that the output depends on, through any number of stages."""


class Stage(Record):
    """A stage and the time that it took."""

    name: str
    seconds: float


class Validation(Record):
    """The outcome of one Great Expectations suite."""

    suite: str
    rows: int
    expectations: int
    unmet: list[str]
    """The expectations that gave warnings. An expectation that gives an error stops the run, so it is never here."""
    own: bool = False
    """Whether the suite is one of the study's own, and not one of searoom's."""
    document: Callable[[], dict[str, Any]] | None = Field(default=None, exclude=True, repr=False)
    """Until the run is published, this function gives the suite's entry for validation.json."""


class Default(Record):
    """A setting that the study left to its default."""

    key: str
    value: Any
    meaning: str


class Feed(Record):
    """A dataset that sets `stale_after_days`."""

    key: str
    """The dataset's place in the study, such as `traffic`."""
    latest: date
    """The day of the latest record."""
    stale_after_days: int


class Link(Record):
    """A manifest's reference to the run before it."""

    run: str
    manifest_sha256: str


class Figure(Record):
    """A headline figure."""

    key: str
    """The figure's key in the summary."""
    label: str
    text: str
    """The figure's value as the report shows it, with the unit."""
    unit: str = ""
    """The unit of the figure's value in the summary."""


class DecisiveCaveat(Record):
    """A caveat that is not accepted, and under whose adverse reading a study that passes would fail."""

    topic: str
    text: str
    outcome: str
    setting: str


class Headline(Record):
    """The answer of a run. This is all that the shared code knows about the results of a kind of study."""

    verdict: Verdict | None
    provisional: bool = False
    """Whether the study passes, but would fail under a caveat that is not accepted."""
    caveats: list[DecisiveCaveat] = []
    """The caveats that make the pass provisional."""
    sentence: str
    summary: dict[str, Any]
    utilisation: float | None = None
    """The result divided by its limit, so that 1 is at the limit."""
    figures: list[Figure] = []
    columns: list[str] = []
    rows: list[list[str]] = []
    """With `columns`, this is a small table for the terminal."""
    advice: dict[str, str] = {}
    """One sentence for each analysis that was run, by its section of the report."""


class Manifest(Record):
    """The content of manifest.json."""

    format_version: int = FORMAT_VERSION
    study: str
    kind: str
    run: str
    previous: Link | None
    started_at: datetime
    finished_at: datetime
    as_of: date | None = None
    """The last day whose records were used, if the command named one."""
    fingerprint: str
    headline: Headline
    warnings: list[str]
    notes: list[str]
    code: Code
    flow_run_id: str | None
    settings: dict[str, Any]
    """The study with every default filled in and every quantity in its standard unit."""
    defaults: list[Default]
    study_file: Input
    inputs: list[Input]
    outputs: list[Output]
    validation: list[Validation]
    stages: list[Stage]
    feeds: list[Feed] = []


class ManifestError(RunError):
    """A manifest is missing, damaged or too new."""


def read_manifest(run_dir: Path) -> Manifest:
    """Return the manifest of a run folder, or raise `ManifestError`."""
    path = run_dir / MANIFEST
    try:
        return parse_manifest(path.read_bytes(), str(path))
    except OSError as error:
        raise ManifestError(f"{path}: the file cannot be read: {error.strerror}.") from None


def parse_manifest(content: bytes, path: str) -> Manifest:
    """Return the manifest in a file's content, or raise a `ManifestError` that names the file by `path`."""
    try:
        raw = json.loads(content)
        if raw["format_version"] > FORMAT_VERSION:
            raise ManifestError(
                f"{path}: the manifest has format {raw['format_version']}, which needs a newer searoom."
            )
        return Manifest.model_validate(raw)
    except (ValueError, KeyError, TypeError):
        raise ManifestError(f"{path}: the file is damaged, or is not a searoom manifest.") from None


def recorded_hash(run_dir: Path, read: Callable[[Path], bytes] = Path.read_bytes) -> str:
    """Return the SHA-256 that a run records for its own manifest. Raise `OSError` if that file cannot be read."""
    return read(run_dir / MANIFEST_HASH)[:64].decode(errors="replace")
