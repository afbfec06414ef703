"""Running a study gives a `Result`, whether the study was computed, was unchanged or failed."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from searoom.messages.findings import RunError, StudyError
from searoom.store.freshness import warnings_today
from searoom.store.latest import copy_latest_report
from searoom.store.manifest import Manifest, Verdict
from searoom.store.notebook import failure_as_html, headline_as_html
from searoom.store.results import REPORT

if TYPE_CHECKING:
    import pandas as pd

__all__: list[str] = []

Status = Literal["computed", "unchanged", "failed"]


@dataclass(frozen=True)
class Result:
    """The outcome of one study: the fields of `searoom run --json`, and the tables."""

    study: str
    kind: str | None
    status: Status
    run_dir: Path | None = None
    verdict: Verdict | None = None
    """The verdict is None if the study sets no limit, lacks what a verdict needs, or failed."""
    summary: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    provisional: bool = False
    """Whether the verdict is `within`, but a caveat that the study does not accept would change it."""
    _manifest: Manifest | None = field(default=None, repr=False, compare=False)
    _exception: Exception | None = field(default=None, repr=False, compare=False)

    @property
    def report(self) -> Path | None:
        """The path of the HTML report, or None if the study failed."""
        return self.run_dir / REPORT if self.run_dir else None

    @cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The run's tables by name. A failed study has none, and raises its error here."""
        from searoom.store.tables import read_table

        self.raise_if_failed()
        assert self.run_dir
        names = sorted(path.stem for path in (self.run_dir / "tables").glob("*.parquet"))
        return {name: read_table(self.run_dir, name) for name in names}

    def raise_if_failed(self) -> None:
        """Raise the error that stopped the study, if there was one. Bad input raises a `StudyError`."""
        if self._exception:
            raise self._exception

    def _repr_html_(self) -> str | None:
        """Return the verdict and the main table, which a notebook shows in place of the fields."""
        if self.error:
            return failure_as_html(self.study, self.error, self.warnings)
        if self._manifest:
            return headline_as_html(self.study, self._manifest.headline, self.warnings, self.report)
        return None

    def to_json(self) -> dict[str, Any]:
        """Return the object that `searoom run --json` prints."""
        return {
            "study": self.study,
            "kind": self.kind,
            "status": self.status,
            "run_dir": str(self.run_dir) if self.run_dir else None,
            "verdict": self.verdict,
            "provisional": self.provisional,
            "summary": self.summary,
            "warnings": self.warnings,
            "error": self.error,
        }


def result_of(run_dir: Path, manifest: Manifest, status: Status) -> Result:
    """Return the result that a run folder holds."""
    headline = manifest.headline
    return Result(
        manifest.study,
        manifest.kind,
        status,
        run_dir,
        headline.verdict,
        headline.summary,
        warnings_today(manifest),
        provisional=headline.provisional,
        _manifest=manifest,
    )


def unchanged_result_of(run_dir: Path, manifest: Manifest) -> Result:
    """Return the result of a study that is unchanged since this run, and restore the study's report.html if need be."""
    copy_latest_report(run_dir.parent.parent)
    return result_of(run_dir, manifest, "unchanged")


def failure(study: str, kind: str | None, error: Exception, message: str | None = None) -> Result:
    """Return the result of a study that `error` stopped."""
    findings = error.findings if isinstance(error, StudyError) else ()
    errors = "\n".join(str(finding) for finding in findings if finding.severity == "error")
    warnings = [str(finding) for finding in findings if finding.severity == "warning"]
    return Result(study, kind, "failed", warnings=warnings, error=message or errors or str(error), _exception=error)


def picklable(result: Result) -> Result:
    """Return a result that can be sent to another process. Not every exception can be pickled."""
    if result._exception is None or is_bad_input(result):
        return result
    return replace(result, _exception=RunError(result.error))


def manifest_of(result: Result) -> Manifest | None:
    """Return the manifest of a result's run, or None if the study failed."""
    return result._manifest


def is_bad_input(result: Result) -> bool:
    """Return whether a study failed because of its input, and not because of searoom or the machine."""
    return isinstance(result._exception, StudyError)
