"""The signs that a draft was given the wrong line or the wrong piers. Each is a warning, and heads the study file."""

from collections import Counter
from collections.abc import Iterator, Sequence

from searoom.drafting.lanes import FoundLane
from searoom.drafting.survey import Survey
from searoom.messages.findings import counted, quoted
from searoom.models.tracks.legs import Outcome
from searoom.studies.bridge.placing import place_of
from searoom.tasks.bridge.ais.rejected import NOTEWORTHY
from searoom.tasks.bridge.ais.transits import REASONS

__all__: list[str] = []

OFF_THE_LINE_M = 50
THROUGH_A_PIER = 0.02
"""Straight lines between fixes cut corners, so this fraction of the tracks may seem to run through a pier."""
FEW_TRANSITS = 30
MOST_NAMED = 5


def doubts(survey: Survey, lanes: Sequence[FoundLane]) -> Iterator[str]:
    """Yield a sentence or two for each thing that the user should look at before trusting the draft."""
    yield from _about_the_piers(survey)
    placed = int(survey.transits["position_m"].notna().sum())
    through = sum((lane.through_piers for lane in lanes), Counter[str]())
    for pier, count in through.items():
        if count > THROUGH_A_PIER * placed:
            yield f"Pier {quoted(pier)} stands on the track of {counted(count, 'transit')}. Check its place and width."
    beyond = int((survey.run.table("rejected_crossings")["reason"] == REASONS[Outcome.BEYOND_THE_ENDS]).sum())
    if beyond > NOTEWORTHY * len(survey.transits):
        yield (
            f"Vessels pass beyond the ends of the line {counted(beyond, 'time')}, and are in no lane. "
            "If they pass under the bridge, make the line longer and draft again."
        )
    if placed < FEW_TRANSITS:
        yield f"The lanes and the speeds rest on only {counted(placed, 'transit')}. Check them against a chart."
    strays = placed - sum(len(lane.transits) for lane in lanes)
    if strays > NOTEWORTHY * placed:
        yield f"The lanes leave out {counted(strays, 'scattered transit')}. Each is counted in a lane nearby."
    if len({lane.direction for lane in lanes}) == 1:
        yield f"Every transit is {lanes[0].direction}. If vessels return under the bridge, the files lack those."


def _about_the_piers(survey: Survey) -> Iterator[str]:
    """Yield what the table of piers has that was not read, and doubts for piers beside the line or beyond its ends."""
    tables = {file.name for file in survey.run.files("pier_table.files")}
    yield from (str(warning) for warning in survey.run.log.warnings if warning.file in tables)
    study, line = survey.run.study, survey.run.study.bridge.line
    assert line
    places = {pier.name: place_of(line, pier) for pier in study.piers}
    if beside := {name: abs(y) for name, (_, y) in places.items() if abs(y) > OFF_THE_LINE_M}:
        yield (
            f"The line misses {_piers(list(beside))} by up to {max(beside.values()):,.0f} m. "
            "That is right for a curved bridge. Otherwise check the coordinates."
        )
    if beyond := [name for name, (x, _) in places.items() if not -OFF_THE_LINE_M <= x <= line.length + OFF_THE_LINE_M]:
        yield f"The line stops short of {_piers(beyond)}. Vessels that pass beyond its ends are not counted."


def _piers(names: list[str]) -> str:
    """Return a phrase that names the first few of some piers."""
    named = ", ".join(map(quoted, names[:MOST_NAMED]))
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return f"{'pier' if len(names) == 1 else 'piers'} {named}{more}"
