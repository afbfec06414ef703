"""Assessing a study again with other settings, and the stage that does so for each of its variants."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from searoom.inputs.file import key_in_study
from searoom.messages.findings import Caveat, Finding, StudyError, quoted
from searoom.messages.progress import announce
from searoom.reports.caveats import with_caveats
from searoom.store.gone import TOPIC as GONE_TOPIC
from searoom.store.schemas import Schema
from searoom.store.schemas.variants import VARIANT_FIGURES, VARIANTS
from searoom.studies.base import Study
from searoom.studies.variants import Case, VariantError, cases, own_keys, varied
from searoom.tasks.assessment import Assessment
from searoom.tasks.caveats import try_caveats
from searoom.tasks.gone import check_gone_files
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

__all__: list[str] = []

StudyT = TypeVar("StudyT", bound=Study)
ResultT = TypeVar("ResultT")
Stages = Callable[[Run[Any]], object]


def run_variant(run: Run[StudyT], stages: Callable[[Run[StudyT]], ResultT], case: Case) -> tuple[Run[StudyT], ResultT]:
    """Return the trial in which `stages` were run with a case's settings, and what the stages returned.

    The trial reuses the run's own stages where their declared settings are unchanged. The run keeps nothing
    of the trial but the extracts of any bulk files that only the variant reads.
    """
    with _in_the_name_of(run, case):
        trial = run.trial(varied(run.study, case.settings))
        keys = own_keys(run.study, case, trial.study)
        trial.inputs = [file for file in run.inputs if key_in_study(file.key) not in keys]
        for key, own in keys.items():  # A file that has gone keeps the prefix that says so.
            files = (file for file in run.inputs if key_in_study(file.key) == own)
            trial.inputs += [replace(file, key=file.key.removesuffix(own) + key) for file in files]
        trial.reusable, trial.memo = run.reusable, run.memo
        result = stages(trial)
    for key in keys.keys() & trial.study.bulk_inputs():
        run.record_extracts(keys[key], [file for file in trial.inputs if file.key == key])
    for key in keys.values():
        run.files(key)  # This records the variant's own files among those that the stage rests on.
    return trial, result


@contextmanager
def _in_the_name_of(run: Run[Any], case: Case) -> Iterator[None]:
    """Add the variant's name to any error that is raised inside."""
    try:
        yield
    except VariantError as error:
        raise StudyError(*(_of(case, Finding(cause, run.study_name)) for cause in error.args)) from None
    except StudyError as error:
        raise StudyError(*(_of(case, each) for each in error.findings if each.severity == "error")) from None


def _of(case: Case, finding: Finding) -> Finding:
    """Return a finding with the name of the variant in which it arose."""
    opening = "in variant" if finding.file or finding.key else "In variant"
    return replace(finding, cause=f"{opening} {quoted(case.name)}: {finding.cause}")


def run_variants(
    run: Run[StudyT], stages: Callable[[Run[StudyT]], ResultT], asked: Sequence[Case]
) -> Iterator[tuple[Case, Run[StudyT], ResultT]]:
    """Yield each case with its trial and its result. The run takes over new warnings, and all refusals at the end."""
    known, faults = set(run.log.warnings), list[Finding]()
    topics = {caveat.topic for caveat in run.log.caveats}
    for done, case in enumerate(asked):
        announce(f"{run.study.name}: variants", done, len(asked))
        try:
            trial, result = run_variant(run, stages, case)
        except StudyError as error:
            faults += error.findings
            continue
        for warning in trial.log.warnings:
            # A variant's caveat does not bear on the study, and is worth a warning only if its topic is new.
            if isinstance(warning, Caveat):
                if warning.topic not in topics:
                    run.log.warnings.append(_of(case, warning.as_warning()))
            elif warning not in known:
                run.log.warnings.append(_of(case, warning))
        known.update(trial.log.warnings)
        topics.update(caveat.topic for caveat in trial.log.caveats)
        yield case, trial, result
    if faults:
        raise StudyError(*faults)


def compare(
    run: Run[StudyT],
    assessment: Assessment[StudyT, Any],
    schemas: Mapping[str, Schema],
    standard: Sequence[Case] = (),
) -> None:
    """Assess the study's variants and the `standard` ones, if there are any."""
    own = cases(run.study)
    if taken := {case.name for case in own} & {case.name for case in standard}:
        raise run.refusal(f"{quoted(min(taken))} is the name of a standard variant. Choose another.", "variants")
    if own or standard:

        @stage("variants")
        def variants(run: Run[StudyT]) -> pd.DataFrame:  # Prefect would search and copy any other argument.
            return _variants(run, assessment, schemas, standard, own)

        variants(run)


def _variants(
    run: Run[Any],
    assessment: Assessment[Any, Any],
    schemas: Mapping[str, Schema],
    standard: Sequence[Case],
    own: Sequence[Case],
) -> pd.DataFrame:
    """Add each variant's verdict, headline figures and main tables. The manifest lists the stages that ran again."""
    asked = [*standard, *own]
    base = {name: run.table(name) for name in schemas if name in run.tables}
    run.check_row_limit(len(asked) * max(map(len, base.values())), "the cases times their results", "variants")
    rows, figures, parts = [], list[dict[str, Any]](), {name: list[pd.DataFrame]() for name in schemas}
    told = {caveat.text for caveat in run.log.caveats}
    moved = dict.fromkeys((case.group for case in own), False)
    for case, trial, assessed in run_variants(run, assessment.stages, asked):
        frames = trial.frames
        headline = assessment.headline(trial.study, frames)
        if headline.verdict == "within":
            provisional = with_caveats(headline, {"caveats": try_caveats(trial, assessment, assessed)}).provisional
            headline = headline.model_copy(update={"provisional": provisional})
        else:
            check_gone_files(trial, assessment)
        for caveat in trial.log.caveats:
            if caveat.topic == GONE_TOPIC and caveat.text not in told:
                told.add(caveat.text)
                run.log.warnings.append(_of(case, caveat.as_warning()))
        swept = {"swept": case.swept, "swept_value": case.settings[case.swept] if case.swept else None}
        answer = headline.model_dump(include={"verdict", "provisional", "utilisation", "sentence"})
        rows.append({"variant": case.name, "group": case.group, "settings": case.in_words, **swept, **answer})
        figures += [
            {
                "variant": case.name,
                "figure": f.key,
                "value": headline.summary.get(f.key),
                "label": f.label,
                "text": f.text,
            }
            for f in headline.figures
        ]
        for name in parts.keys() & frames.keys():
            parts[name].append(frames[name].assign(variant=case.name))
        run.lineage.stages += [
            each.model_copy(update={"name": f"variant {case.name}: {each.name}"}) for each in trial.lineage.stages
        ]
        if moved.get(case.group) is False:
            moved[case.group] = any(
                not (name in run.tables and run.tables[name].frame.equals(frames[name])) for name in frames
            )
    for group in (group for group, has_moved in moved.items() if not has_moved):
        run.log.warn(
            f"variant {quoted(group)} changes no result. Its settings are the study's own, or have no effect in it."
        )
    for name, schema in schemas.items():
        if parts[name]:
            run.add_table(schema, pd.concat(parts[name]))
    run.add_table(VARIANT_FIGURES, pd.DataFrame(figures))
    return run.add_table(VARIANTS, pd.DataFrame(rows))
