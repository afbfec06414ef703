"""Long work announces its steps here, and need not know who is watching."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

__all__: list[str] = []

T = TypeVar("T")


@dataclass(frozen=True)
class Step:
    """What is being done now and, if that can be counted, how much of it is done."""

    label: str
    done: int = 0
    total: int | None = None


_watcher: ContextVar[Callable[[Step], None] | None] = ContextVar("watcher", default=None)
_verdict_watcher: ContextVar[Callable[[str], None] | None] = ContextVar("verdict watcher", default=None)


@contextmanager
def _set_to(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Give a variable a value inside the block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def watched_by(watcher: Callable[[Step], None]) -> AbstractContextManager[None]:
    """Send the steps announced inside the block to `watcher`."""
    return _set_to(_watcher, watcher)


def verdicts_told_to(watcher: Callable[[str], None]) -> AbstractContextManager[None]:
    """Send each verdict that is found inside the block to `watcher`, before its report is written."""
    return _set_to(_verdict_watcher, watcher)


def announce_verdict(text: str) -> None:
    """Report the verdict of a run that is still to be published, if anyone waits for it."""
    if watcher := _verdict_watcher.get():
        watcher(text)


def announce(label: str, done: int = 0, total: int | None = None) -> None:
    """Report a step to the current watcher, if there is one."""
    if watcher := _watcher.get():
        watcher(Step(label, done, total))
