"""The stage that lays out the legs of the routes in plan."""

import math

import pandas as pd

from searoom.models import routes as model
from searoom.models.routes.network import entering_share, has_turn_at_end
from searoom.store.schemas.routes import ROUTE_LEGS, ROUTE_OFFSETS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.routes import Offsets
from searoom.tasks.run import Run
from searoom.tasks.stage import stage


def north_in_plan(study: BridgeStudy) -> float:
    """Return the angle in degrees that turns a compass bearing into a bearing from +y."""
    return -study.bridge.line.left_bearing if study.bridge.line else 0.0


@stage("route legs")
def route_legs(run: Run[BridgeStudy]) -> pd.DataFrame:
    """Return the `route_legs` table, and add the `route_offsets` table."""
    study = run.study
    assert study.routes
    stated = study.routes.legs
    legs = [model.Leg(*leg.ends(study.bridge.line), (), leg.share) for leg in stated]
    if abs((entering := entering_share(legs)) - 1) > 1e-4:
        effect = "too low" if entering < 1 else "too high"
        run.log.warn(
            f"routes.legs: the shares of the legs on which traffic enters sum to {entering:.4g}, and not to 1, so the "
            f"routes' results may be {effect}. Each direction needs its own legs, and a leg starts where the last ends."
        )
    rows = [
        {
            "leg": own.name,
            **dict(zip(("start_x_m", "start_y_m", "end_x_m", "end_y_m"), (*leg.start, *leg.end), strict=True)),
            "length_m": leg.length,
            "course_deg": (math.degrees(leg.course) - north_in_plan(study)) % 360,
            "share": leg.share,
            "speed_knots": own.speed_knots or study.waterway.transit_speed_knots,
            "turns_at_end": has_turn_at_end(leg, legs) if own.turns_at_end is None else own.turns_at_end,
        }
        for own, leg in zip(stated, legs, strict=True)
    ]
    run.add_table(ROUTE_OFFSETS, pd.DataFrame([_offsets_row(leg.name, part) for leg in stated for part in leg.offsets]))
    return run.add_table(ROUTE_LEGS, pd.DataFrame(rows))


def _offsets_row(leg: str, part: Offsets) -> dict[str, object]:
    if part.sigma_m is None:
        return {"leg": leg, "distribution": "uniform"} | part.model_dump()
    return {"leg": leg, "distribution": "normal"} | part.model_dump() | {"mean_m": part.mean_m or 0.0}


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
            (row.start_x_m, row.start_y_m), (row.end_x_m, row.end_y_m), parts[row.leg], row.share, row.turns_at_end
        )
        for row in legs.itertuples()
    ]
