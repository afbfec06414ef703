"""What the stages of a run have to say about it: warnings, caveats, notes, and the checks that were made."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from searoom.messages.findings import Caveat, Finding, StudyError
from searoom.store.manifest import Validation
from searoom.studies.when import When

__all__: list[str] = []


class RecordDays(NamedTuple):
    """The days on which a dataset has records, with its key in the study and its limit of age."""

    key: str
    stale_after_days: int
    days: list[date]


@dataclass
class RunLog:
    """The messages of one run, in the order in which its stages gave them."""

    warnings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    record_days: list[RecordDays] = field(default_factory=list)
    circumstances: set[When] = field(default_factory=set)
    """The circumstances that arose in this run. They decide which defaults the report lists."""
    is_cut_at_a_day: bool = False
    """Whether a dataset had dates, so that `--as-of` applied to it."""

    @property
    def caveats(self) -> list[Caveat]:
        """The caveats among the warnings so far."""
        return [warning for warning in self.warnings if isinstance(warning, Caveat)]

    def warn(self, cause: str) -> None:
        """Add a warning for the terminal and the report. It gets a capital letter, unless it opens with a key."""
        opens_with_key = re.match(r"\w*[._]", cause)
        self.warnings.append(Finding(cause if opens_with_key else cause[0].upper() + cause[1:], severity="warning"))

    def raise_caveat(self, caveat: Caveat) -> None:
        """Add an assumption that may err on the unsafe side. A caveat is a warning too."""
        self.warnings.append(caveat)

    def note(self, text: str) -> None:
        """Add an assumption that the report states, and that is no cause for a warning."""
        self.notes.append(text)

    def mark_default_used(self, when: When) -> None:
        """Say that the defaults which are declared with this `when` shape the result."""
        self.circumstances.add(when)

    def add_validation(self, validation: Validation, findings: Sequence[Finding]) -> None:
        """Add the outcome of a Great Expectations suite. Any error stops the study, with every finding."""
        self.validations.append(validation)
        if any(finding.severity == "error" for finding in findings):
            raise StudyError(*sorted(findings, key=lambda finding: (finding.file or "", finding.row or 0)))
        self.warnings += findings

    def extend(self, other: "RunLog") -> None:
        """Add all the messages of another log."""
        self.warnings += other.warnings
        self.notes += other.notes
        self.validations += other.validations
        self.record_days += other.record_days
        self.circumstances |= other.circumstances
        self.is_cut_at_a_day |= other.is_cut_at_a_day
