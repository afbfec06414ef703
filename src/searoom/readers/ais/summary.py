"""What an extract depends on, and what it says about its whole file."""

from collections import Counter
from dataclasses import dataclass, field

from searoom.models.arrays import Bools
from searoom.models.tracks.fixes import Fixes, Rules
from searoom.models.tracks.line import BridgeLine
from searoom.models.tracks.thinning import on_tracks
from searoom.studies.base import TableSettings


@dataclass(frozen=True)
class ExtractSettings:
    """Everything that an extract depends on, beside its file and the code."""

    line: BridgeLine
    rules: Rules
    table: TableSettings
    time_zone: str | None = None
    """The zone of the times that state none. Without it they are in UTC."""
    track_reach: float | None = None
    """The distance in m from the bridge within which whole tracks are kept, if any are."""

    def on_tracks(self, fixes: Fixes) -> Bools | bool:
        """Return which fixes are kept for the sake of the tracks."""
        return on_tracks(fixes, self.rules, self.line.length, self.track_reach) if self.track_reach else False


@dataclass
class Summary:
    """What a whole file held, near the bridge or not."""

    format_version: int = 2
    counts: Counter[str] = field(default_factory=Counter)
    """The number of records, by what became of them. `tally` names the outcomes."""
    sentinels: Counter[str] = field(default_factory=Counter)
    """The number of values near the bridge that stand for "unknown", by column."""
    fixes_by_day: Counter[str] = field(default_factory=Counter)
    """The number of fixes, by the day's number since 1970. Only an extract of format 1 has this."""
    fixes_by_slot: Counter[str] = field(default_factory=Counter)
    """The number of fixes in each `SLOT` of time, by the slot's number since 1970."""
    utc_offset_s: int | None = None
    """The offset from UTC that the file's own times state, if they state one."""
    notes: list[str] = field(default_factory=list)
    """Sentences for the user about how the file was read, such as a unit that was found from its values."""
    spans: dict[str, list[float]] = field(default_factory=dict)
    """The least and greatest `time`, `lat` and `lon` of its fixes."""
    fault: str | None = None
    """The reason why the file cannot be read, if it cannot."""
    is_damaged: bool = False
    """Whether the file itself is at fault, so that no setting could make it readable."""
    is_layout_fault: bool = False
    """Whether the fault lies in how the file writes its values, so that files from the same source will share it."""
    examples: dict[str, str] = field(default_factory=dict)
    """The first value or line that could not be read, for each of `tally.FAULTS`."""
    unmatched_headers: list[str] = field(default_factory=list)
    """The headers in `traffic.columns` that the file does not have."""

    def add_note(self, note: str | None) -> None:
        """Add a note, unless the summary has it already."""
        if note and note not in self.notes:
            self.notes.append(note)

    def add_span(self, name: str, least: float, greatest: float) -> None:
        """Widen one of the spans to hold two more values."""
        low, high = self.spans.get(name, (least, greatest))
        # Adding zero turns -0.0 into 0.0, so that the text of a span does not depend on the order of the rows.
        self.spans[name] = [float(min(low, least)) + 0.0, float(max(high, greatest)) + 0.0]
