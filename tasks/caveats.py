"""Trying a run's caveats: the result is computed again under each adverse reading, and under all together."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import pandas as pd

from searoom.messages.findings import Caveat, StudyError
from searoom.messages.progress import announce
from searoom.store.gone import TOPIC as GONE_TOPIC
from searoom.store.schemas.caveats import ALL, CAVEATS
from searoom.studies.base import Study
from searoom.tasks.assessment import Assessment, Judgement, Reassess
from searoom.tasks.gone import Restored, check_gone_files
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

__all__: list[str] = []

StudyT = TypeVar("StudyT", bound=Study)
ResultT = TypeVar("ResultT")

MOST_TEXTS = 5
"""The most caveats of one topic that its row quotes. The run's warnings have them all."""


def try_caveats(run: Run[StudyT], assessment: Assessment[StudyT, ResultT], assessed: ResultT) -> pd.DataFrame:
    """Return the `caveats` table, with those that fail the study first. `assessed` is what the stages returned."""
    # Prefect would search and copy `assessed` if the stage took it as an argument.
    return _caveats_table(run, assessment, lambda: assessment.prepare_caveats(run, assessed))


@stage("caveats")
def _caveats_table(run: Run[Any], assessment: Assessment[Any, Any], prepare: Callable[[], Reassess]) -> pd.DataFrame:
    reassess = prepare()
    if restored := check_gone_files(run, assessment):
        reassess = _with_files_back(reassess, restored, assessment)
    accepted = {entry.topic: entry.reason for entry in run.study.accepted_caveats}
    by_topic: dict[str, list[Caveat]] = {}
    for caveat in run.log.caveats:
        by_topic.setdefault(caveat.topic, []).append(caveat)
    if unknown := by_topic.keys() - run.study.caveat_topics().keys():
        raise KeyError(f"a study of kind {run.study.kind} declares no caveat topic {min(unknown)}")
    for topic in accepted:
        if topic not in by_topic and not (topic == ALL and by_topic):
            run.log.note(f"The study accepts the caveat {topic}, which this run does not raise.")
    if not by_topic:
        return run.add_table(CAVEATS, pd.DataFrame())

    headline = assessment.headline(run.study, run.frames)
    own = Judgement(headline.verdict, headline.utilisation)
    rows = {}
    for done, (topic, caveats) in enumerate(by_topic.items()):
        announce(f"{run.study.name}: caveats", done, len(by_topic))
        rows[topic] = {**_describe(caveats), **_try(caveats, own, reassess), "accepted": accepted.get(topic)}

    # The study says that an accepted reading does not apply, so that reading must not fail the others.
    open_topics = [topic for topic in by_topic if topic not in accepted]
    joined = open_topics or list(by_topic)
    together = [caveat for topic in joined for caveat in by_topic[topic]]
    outcome = rows[joined[0]] if len(joined) == 1 else _try(together, own, reassess)
    # Readings may offset each other, and the engineer must still be told of the worst.
    worst = max((rows[topic] for topic in joined), key=lambda row: row["utilisation"] or 0)
    if outcome["utilisation"] is not None and outcome["utilisation"] < (worst["utilisation"] or 0):
        outcome = worst
    last_row = outcome | {
        "topic": ALL,
        "text": f"These adverse readings are applied together: {', '.join(joined)}.",
        "setting": "Settle or accept the caveats that raise the utilisation most.",
        "accepted": accepted.get(ALL) if open_topics else "Each caveat is accepted.",
    }
    ranked = sorted(rows.values(), key=lambda row: (not row["changes_verdict"], -(row["utilisation"] or 0)))
    return run.add_table(CAVEATS, pd.DataFrame([*ranked, last_row]))


def _with_files_back(reassess: Reassess, restored: Restored, assessment: Assessment[Any, Any]) -> Reassess:
    """Return a `reassess` that also knows the adverse reading in which the files that have gone are back."""
    trial = restored.trial

    def judge(caveats: Sequence[Caveat]) -> Judgement:
        topics = {caveat.topic for caveat in caveats}
        if GONE_TOPIC not in topics:
            return reassess(caveats)
        # The other readings must be those of the data with the files back.
        if others := [each for each in trial.log.caveats if each.topic in topics and each.computable]:
            return reassess_trial(others)
        headline = assessment.headline(trial.study, trial.frames)
        return Judgement(headline.verdict, headline.utilisation)

    reassess_trial = assessment.prepare_caveats(trial, restored.assessed)
    return judge


def _describe(caveats: list[Caveat]) -> dict[str, Any]:
    """Return the topic, text and setting of the row for the caveats of one topic."""
    texts = list(dict.fromkeys(caveat.text for caveat in caveats))
    if len(texts) > MOST_TEXTS:
        texts[MOST_TEXTS:] = [f"The warnings list {len(texts) - MOST_TEXTS:,} more of this kind."]
    settings = dict.fromkeys(caveat.setting for caveat in caveats)
    return {"topic": caveats[0].topic, "text": " ".join(texts), "setting": " ".join(settings)}


def _try(caveats: list[Caveat], own: Judgement, reassess: Reassess) -> dict[str, Any]:
    """Return `utilisation` and `changes_verdict` under the adverse readings of these caveats."""
    if own.verdict is None:
        return {"utilisation": None, "changes_verdict": False}
    relevant = [caveat for caveat in caveats if caveat.bears_on_limit]
    computable = [caveat for caveat in relevant if caveat.computable]
    unknown = {"utilisation": None, "changes_verdict": True}
    if relevant and not computable:
        return unknown
    try:
        adverse = reassess(computable) if computable else own
    except StudyError:
        return unknown
    if adverse.verdict != "exceeded" and (adverse.verdict is None or len(computable) < len(relevant)):
        return unknown
    return {"utilisation": adverse.utilisation, "changes_verdict": adverse.verdict == "exceeded"}
