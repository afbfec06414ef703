"""The stage that lays out the legs of the routes in plan."""

import math
from collections.abc import Iterator

import pandas as pd

from searoom.messages.findings import Finding, StudyError, quoted
from searoom.models import routes as model
from searoom.models.routes.network import JOINED_WITHIN_M, entering_share, near_misses, turning_share
from searoom.store.schemas.routes import ROUTE_LEGS, ROUTE_OFFSETS, ROUTE_SECTIONS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.routes import Leg, Routes
from searoom.studies.when import When
from searoom.tasks.bridge.routes.fitted import FittedLeg
from searoom.tasks.bridge.routes.tracks import STAGE as TRACKS_STAGE
from searoom.tasks.bridge.routes.tracks import RouteTracks
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

STUDY, AIS, WATERWAY = "study", "AIS", "waterway"
"""Where a value comes from."""
FITTED_SHARE_TOLERANCE = 0.05
"""Shares that tracks show are estimates, so their sum may miss 1 by this much without a warning."""


def north_in_plan(study: BridgeStudy) -> float:
    """Return the angle in degrees that turns a compass bearing into a bearing from +y."""
    return -study.bridge.line.left_bearing if study.bridge.line else 0.0


@stage("route legs")
def route_legs(run: Run[BridgeStudy], tracks: RouteTracks | None) -> pd.DataFrame:
    """Return the `route_legs` table, and add the tables `route_offsets` and, for fitted legs, `route_sections`."""
    study = run.study
    assert study.routes
    stated, fits = study.routes.legs, _fits(run, tracks) if tracks else {}
    legs = [model.Leg(*leg.ends(study.bridge.line), (), leg.share or fits[leg.name].share) for leg in stated]
    _check_shares(run, legs, is_fitted=any(leg.share is None for leg in stated))
    _check_gaps(run, legs)
    turning_shares = [
        turning_share(leg, legs) if own.turns_at_end is None else float(own.turns_at_end)
        for own, leg in zip(stated, legs, strict=True)
    ]
    rows = [
        {
            "leg": own.name,
            **dict(zip(("start_x_m", "start_y_m", "end_x_m", "end_y_m"), (*leg.start, *leg.end), strict=True)),
            "length_m": leg.length,
            "course_deg": (math.degrees(leg.course) - north_in_plan(study)) % 360,
            "share": leg.share,
            "turns_at_end": turning > 0,
            "turning_share": turning,
            "tonnage_share": None if own.share else fits[own.name].tonnage_share,
            "share_from": STUDY if own.share else AIS,
            "offsets_from": STUDY if own.offsets else AIS,
            "tracks": fits[own.name].tracks if own.name in fits else None,
            **_speed(study, own, fits.get(own.name)),
        }
        for own, leg, turning in zip(stated, legs, turning_shares, strict=True)
    ]
    if study.routes.uniform_share is not None and all(leg.offsets for leg in stated):
        run.log.warn(
            "routes.uniform_share has no effect, since every leg states its offsets. Add a uniform part to them."
        )
    parts = [row for leg in stated for row in _offsets(study.routes, leg, fits.get(leg.name))]
    run.add_table(ROUTE_OFFSETS, pd.DataFrame(parts))
    return run.add_table(ROUTE_LEGS, pd.DataFrame(rows))


def _fits(run: Run[BridgeStudy], tracks: RouteTracks) -> dict[str, FittedLeg]:
    """Return the fit of each leg that leaves values to AIS, and refuse the legs that have too few tracks."""
    assert run.study.routes
    run.log.mark_default_used(When.FITTED_LEGS)
    legs = [leg for leg in run.study.routes.legs if leg.needs_tracks]
    fits = {leg.name: FittedLeg(leg.name, tracks.of_leg[leg.name]) for leg in legs}
    faults = (
        fits[leg.name].fault(" and ".join(key for key in ("share", "offsets") if getattr(leg, key) is None))
        for leg in legs
    )
    if findings := [Finding(fault, run.study_name, key="routes.legs") for fault in faults if fault]:
        raise StudyError(*findings)
    of_study = run.reusable[TRACKS_STAGE].result if TRACKS_STAGE in run.reusable else tracks
    assert isinstance(of_study, RouteTracks)
    for leg in (leg for leg in legs if leg.offsets is None):
        for doubt in fits[leg.name].doubts():
            run.log.warn(f"routes.legs: {doubt}")
        own = tracks.of_leg[leg.name]
        if of_study.of_leg.get(leg.name, own).sections.leg != own.sections.leg:
            run.log.warn(
                f"routes.legs: leg {quoted(leg.name)} is moved, but its offsets are fitted again, so its ships stay "
                "where AIS shows them. To move the ships, set the leg's shift_m, or state its share and offsets."
            )
    run.add_table(ROUTE_SECTIONS, pd.concat([fit.sections for fit in fits.values()]))
    return fits


def _check_shares(run: Run[BridgeStudy], legs: list[model.Leg], is_fitted: bool) -> None:
    """Warn if the legs do not carry each transit once."""
    entering = entering_share(legs)
    if abs(entering - 1) > (FITTED_SHARE_TOLERANCE if is_fitted else 1e-4):
        effect = "too low" if entering < 1 else "too high"
        run.log.warn(
            f"routes.legs: the shares of the legs on which traffic enters sum to {entering:.4g}, and not to 1, so the "
            f"routes' results may be {effect}. Each direction needs its own legs, and a leg starts where the last ends."
        )


def _check_gaps(run: Run[BridgeStudy], legs: list[model.Leg]) -> None:
    """Warn of legs that nearly join, and of routes that stop short of the bridge. Either mistake looks safe."""
    assert run.study.routes
    stated = run.study.routes.legs
    for one, other, gap in near_misses(legs):
        if stated[one].turns_at_end is None:
            run.log.warn(
                f"routes.legs: leg {quoted(stated[other].name)} starts {gap:.0f} m from the end of leg "
                f"{quoted(stated[one].name)}, so the two are not joined and no turn can be missed there. "
                f"Bring them within {JOINED_WITHIN_M:g} m."
            )
    ys = [y for leg in legs for _, y in (leg.start, leg.end)]
    if (gap := max(min(ys), -max(ys))) > JOINED_WITHIN_M and not any(leg.turns_at_end for leg in stated):
        run.log.warn(
            f"routes.legs: the routes stop {gap:,.0f} m short of the bridge's line, which is at y = 0. Ships are "
            "followed only along the legs, so the routes' results are too low. Continue the legs past the bridge."
        )


def _speed(study: BridgeStudy, leg: Leg, fit: FittedLeg | None) -> dict[str, object]:
    """Return the columns of `route_legs` for a leg's speed."""
    if leg.speed_knots:
        return {"speed_knots": leg.speed_knots, "speed_from": STUDY, "fast_speed_knots": None}
    if fit and leg.offsets is None and (speeds := fit.speeds_knots()):
        return {"speed_knots": speeds[0], "speed_from": AIS, "fast_speed_knots": speeds[1]}
    return {"speed_knots": study.waterway.transit_speed_knots, "speed_from": WATERWAY, "fast_speed_knots": None}


def _offsets(routes: Routes, leg: Leg, fit: FittedLeg | None) -> Iterator[dict[str, object]]:
    """Yield a leg's rows of `route_offsets`. Fitted parts share what the stated uniform share leaves."""

    def normal(share: float, mean: float, sigma: float, source: str) -> dict[str, object]:
        own = {"distribution": "normal", "share": share, "mean_m": mean + leg.shift_m, "sigma_m": sigma}
        return {"leg": leg.name, **own, "from_m": None, "to_m": None, "source": source}

    def uniform(share: float, low: float, high: float) -> dict[str, object]:
        own = {"distribution": "uniform", "share": share, "from_m": low + leg.shift_m, "to_m": high + leg.shift_m}
        return {"leg": leg.name, **own, "mean_m": None, "sigma_m": None, "source": STUDY}

    for part in leg.offsets or ():
        if part.sigma_m:
            yield normal(part.share, part.mean_m or 0.0, part.sigma_m, STUDY)
        else:
            assert part.from_m is not None and part.to_m is not None
            yield uniform(part.share, part.from_m, part.to_m)
    if leg.offsets is None:
        assert fit and routes.uniform_share is not None
        for each in fit.normals:
            yield normal((1 - routes.uniform_share) * each.share, each.mean, each.sigma, AIS)
        if routes.uniform_share:
            width = leg.uniform_width_m or routes.uniform_width_m
            assert width
            yield uniform(routes.uniform_share, -width / 2, width / 2)


def legs_of(legs: pd.DataFrame, offsets: pd.DataFrame) -> list[model.Leg]:
    """Return the legs of the model, from the tables `route_legs` and `route_offsets`."""
    parts: dict[str, list[model.Normal | model.Uniform]] = {}
    for row in offsets.itertuples():
        is_normal = row.distribution == "normal"
        part = (
            model.Normal(row.share, row.mean_m, row.sigma_m)
            if is_normal
            else model.Uniform(row.share, row.from_m, row.to_m)
        )
        parts.setdefault(row.leg, []).append(part)
    return [
        model.Leg(
            (row.start_x_m, row.start_y_m),
            (row.end_x_m, row.end_y_m),
            parts[row.leg],
            row.share,
            row.turns_at_end,
            row.turning_share,
        )
        for row in legs.itertuples()
    ]
