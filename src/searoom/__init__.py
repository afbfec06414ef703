"""Open, auditable risk assessment for ships, bridges and ports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from searoom.drafting.bridge import DraftedStudy, draft
    from searoom.messages.findings import Finding, StudyError
    from searoom.running.single import run
    from searoom.store.outcome import Result

__all__ = ["DraftedStudy", "Finding", "Result", "StudyError", "draft", "run"]

# Imported on first use, so that `searoom --help` and the models alone start at once.
_HOMES = {
    "DraftedStudy": "drafting.bridge",
    "draft": "drafting.bridge",
    "Finding": "messages.findings",
    "StudyError": "messages.findings",
    "Result": "store.outcome",
    "run": "running.single",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("searoom")
    if name in _HOMES:
        return getattr(import_module(f"searoom.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'searoom' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
