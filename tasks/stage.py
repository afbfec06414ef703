"""The decorator that makes a function a stage."""

from collections.abc import Callable
from copy import deepcopy
from functools import wraps
from typing import Any, TypeVar, cast

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext

from searoom.tasks.run import Run

__all__: list[str] = []

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


def stage(name: str, *, alters: bool = False) -> Callable[[FunctionT], FunctionT]:
    """Make `function(run, *tables)` a Prefect task that the run times and traces.

    Outside a flow, as under `searoom check`, it is a plain call and needs no server. Prefect's
    cache is off because it sees neither a changed input file nor a changed model function.

    A stage must say if it `alters` its arguments, since a variant may need them as they were.
    """

    def decorate(function: FunctionT) -> FunctionT:
        def compute(run: Run[Any], *arguments: Any) -> Any:
            if not run.ledger:
                return function(run, *arguments)
            return run.ledger.through(
                run, name, arguments, lambda: function(run, *(deepcopy(arguments) if alters else arguments))
            )

        @wraps(function)
        def traced(run: Run[Any], *arguments: Any) -> Any:
            with run.stage(name, arguments) as results:
                results.append(compute(run, *arguments))
            return results[0]

        as_task = task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)(traced)

        @wraps(function)
        def call(run: Run[Any], *arguments: Any) -> Any:
            if run.is_trial:
                return compute(run, *arguments)
            return as_task(run, *arguments) if FlowRunContext.get() else traced(run, *arguments)

        return cast(FunctionT, call)

    return decorate
