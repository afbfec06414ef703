"""What a study asks of a public archive of AIS."""

from dataclasses import dataclass
from datetime import date

__all__: list[str] = []


@dataclass(frozen=True)
class ArchiveRequest:
    """An archive, with either a period or the length of a rolling window."""

    name: str
    address: str | None
    """The address that the study gives in place of the archive's own."""
    first: date | None
    last: date | None
    window_days: int | None
