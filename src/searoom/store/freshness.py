"""A feed is stale if its latest record is too old. That depends on the day, so no table of a run depends on it."""

from datetime import UTC, date, datetime

from searoom.messages.findings import counted
from searoom.store.manifest import Feed, Manifest

__all__: list[str] = []


def today() -> date:
    """Return today's date in UTC."""
    return datetime.now(UTC).date()


def day_of_run(manifest: Manifest) -> date:
    """Return the day against which a run's manifest and report judge its feeds. A backfill has its own day."""
    return manifest.as_of or manifest.started_at.date()


def stale_warnings(feeds: list[Feed], day: date) -> dict[str, str]:
    """Return a warning for each feed that is stale on a day, by the feed's key."""
    warnings = {}
    for feed in feeds:
        age = (day - feed.latest).days
        if age > feed.stale_after_days:
            warnings[feed.key] = (
                f"{feed.key}: the feed is stale. Its latest record is of {feed.latest}, which is "
                f"{counted(age, 'day')} before {day}, and stale_after_days is {feed.stale_after_days}. "
                "The result does not show what has happened since."
            )
    return warnings


def warnings_today(manifest: Manifest) -> list[str]:
    """Return a run's warnings with its feeds judged again today. A feed may have died since the run was made."""
    recorded = stale_warnings(manifest.feeds, day_of_run(manifest)).values()
    current = stale_warnings(manifest.feeds, manifest.as_of or today()).values()
    return [*current, *(warning for warning in manifest.warnings if warning not in recorded)]
