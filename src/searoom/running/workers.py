"""Workers are child processes that run studies. Several studies then use several cores, and a crash ends only one."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from searoom.messages.findings import RunError
from searoom.messages.progress import Step, announce, watched_by

__all__: list[str] = []

T = TypeVar("T")
_STOPPED = "the assessment was stopped."
LAST_ACT_SECONDS = 60
"""A worker outlives its parent by at most this long."""
_last_acts: list[Callable[[], None]] = []

# On Linux one process imports the libraries, and each worker is a copy of it. Elsewhere each imports them.
_CONTEXT: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")


def preload(modules: Iterable[str]) -> None:
    """Begin to import what the workers will need, in the background."""
    if sys.platform == "linux":
        from multiprocessing import forkserver

        _CONTEXT.set_forkserver_preload([*modules, "searoom.flows.runtime.preloaded"])
        forkserver.ensure_running()


class Worker:
    """A process that runs one call at a time. It starts when it is first needed, and again after a crash."""

    def __init__(self) -> None:
        self._process: BaseProcess | None = None
        self._pipe: Connection
        self._ended = False
        self._lock = threading.Lock()

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        """Call a function in the process and return its result.

        The function must not raise. The steps that it announces are announced in this process too.
        """
        with self._lock:
            if self._ended:
                raise RunError(_STOPPED)
            if not (self._process and self._process.is_alive()):
                self._pipe, theirs = _CONTEXT.Pipe()
                with theirs:
                    self._process = _CONTEXT.Process(target=_work, args=(theirs,), name="searoom-worker")
                    assert self._process
                    self._process.start()
        try:
            self._pipe.send((function, arguments))
            while isinstance(message := self._pipe.recv(), Step):
                announce(message.label, message.done, message.total)
        except (EOFError, OSError):
            self._process.join()
            if self._ended:
                raise RunError(_STOPPED) from None
            code = self._process.exitcode or 0
            how = f"was killed by signal {-code}, perhaps for lack of memory" if code < 0 else f"exited with {code}"
            raise RunError(f"the study's process {how}.") from None
        result: T = message
        return result

    @property
    def was_ended(self) -> bool:
        """Whether `end` has been called."""
        return self._ended

    def end(self) -> None:
        """End the process, even in the middle of a call. That is safe, since a run appears whole or not at all."""
        with self._lock:
            self._ended = True
            if self._process:
                self._process.kill()


def _work(pipe: Connection) -> None:
    """Serve calls from the pipe until it closes. This is the main function of a worker's process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends its workers.
    if sys.platform == "linux":
        # The libraries' locks then have no names, which would outlast a worker that is killed.
        multiprocessing.set_start_method("fork", force=True)
    watchman = threading.Thread(target=_end_with_parent, daemon=True)
    watchman.start()
    with suppress(EOFError, ConnectionError), watched_by(pipe.send):
        while True:
            function, arguments = pipe.recv()
            pipe.send(function(*arguments))
    if _last_acts:
        watchman.join(LAST_ACT_SECONDS)


def when_orphaned(act: Callable[[], None]) -> None:
    """Have this worker call a function before it ends, if its parent dies."""
    _last_acts.append(act)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        threading.Timer(LAST_ACT_SECONDS, os._exit, [1]).start()
        try:
            for act in _last_acts:
                act()
        finally:
            os._exit(1)
