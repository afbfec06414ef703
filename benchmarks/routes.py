"""Time all four mechanisms along routes against an empty Prefect flow, and show how the time grows.

The site is made up: five legs each way round a bend, 50 piers, 30 classes, and 20 jagged shoals of five depths.
"""

import itertools
import math
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from searoom.flows.bridge import intake, lay_out_routes
from searoom.studies.variants import as_toml
from searoom.tasks.bridge.routes.risk import route_risk

from measure import EMPTY_FLOW, command, isolate, report, run_of, side_by_side

SHOALS, CLASSES, PIERS = 20, 30, 50
WAYPOINTS = [(-2500, -6000), (-600, -3500), (0, -1200), (0, 1200), (900, 3300), (3000, 5200)]


def legs(count: int) -> list[dict[str, object]]:
    """Return so many legs. More than ten are further routes beside the first."""
    pairs = list(itertools.pairwise(WAYPOINTS))
    pairs += [(end, start) for start, end in pairs]
    offsets = [{"share": 0.98, "mean_m": 40, "sigma_m": 90}, {"share": 0.02, "from_m": -700, "to_m": 700}]
    rows = []
    for number in range(count):
        start, end = ([x + 15.0 * (number // 10), y] for x, y in pairs[number % 10])
        rows.append({"name": f"leg {number}", "start_m": start, "end_m": end, "share": 5 / count, "offsets": offsets})
    return rows


def shoals(vertices: int) -> list[dict[str, object]]:
    """Return shoals on both sides of the route, each with a ragged outline."""
    rng, corners, rows = np.random.default_rng(0), vertices // SHOALS, []
    for number in range(SHOALS):
        y = -5500 + 11_000 * (number // 2) / 9
        x = np.interp(y, *np.transpose(WAYPOINTS)[::-1]) + (1300 if number % 2 else -1300)
        angle = np.linspace(0, 2 * math.pi, corners, endpoint=False)
        radius = 400 + 120 * np.sin(5 * angle + number) + rng.uniform(-25, 25, corners)
        outline = np.column_stack([x + radius * np.cos(angle), y + radius * np.sin(angle)]).tolist()
        rows.append({"name": f"shoal {number}", "water_depth_m": [0, 4, 7, 10, 25][number % 5], "outline_m": outline})
    return rows


def stage_of(folder: Path, leg_count: int, vertices: int) -> Callable[[], object]:
    """Write a study, and return the function that lays out its routes and computes their tables."""
    folder.mkdir()
    sizes = np.geomspace(1000, 200_000, CLASSES)
    rows = [f"{dwt:.0f},100,{8.78 * dwt**0.288:.1f},{1.35 * dwt**0.294:.1f},{0.45 * dwt**0.3:.1f}" for dwt in sizes]
    (folder / "traffic.csv").write_text("\n".join(["dwt_t,n_per_year,loa_m,beam_m,draught_m", *rows]))
    places = [side * (250 + 80 * number) for side in (-1, 1) for number in range(PIERS // 2)]
    study = {
        "kind": "bridge",
        "bridge": {"importance": "critical"},
        "traffic": {"format": "classes", "files": "traffic.csv"},
        "waterway": {"aberrancy": 1e-4, "transit_speed_knots": 10, "minimum_speed_knots": 1},
        "lanes": [{"name": "main", "position_m": 0, "width_m": 300}],
        "piers": [
            {"name": f"at {x}", "position_m": x, "width_m": 12, "length_m": 30, "resistance_mn": 60} for x in places
        ],
        "routes": {
            "legs": legs(leg_count),
            "shoals": shoals(vertices),
            "drift": {"toward_deg": list(range(0, 360, 45))},
            "coasting": {"stopping_length_m": 3000, "course_sigma_deg": 20},
        },
    }
    (folder / "study.toml").write_text("\n".join(f"{key} = {as_toml(value)}" for key, value in study.items()))
    run = run_of(folder)
    _, (lanes, vessels, *_), _ = intake(run)

    def compute() -> None:
        piers = route_risk(run, lanes, vessels, *lay_out_routes(run, lanes))
        assert (piers.groupby("mechanism")["collisions_per_year"].sum() > 0).sum() == 5

    return compute


with tempfile.TemporaryDirectory() as temporary:
    isolate(scratch := Path(temporary))
    contenders = {
        "an empty Prefect flow": command([sys.executable, "-c", EMPTY_FLOW]),
        "10 legs, 2,000 vertices": stage_of(scratch / "base", 10, 2000),
        "40 legs": stage_of(scratch / "legs", 40, 2000),
        "8,000 vertices": stage_of(scratch / "vertices", 10, 8000),
        "40 legs, 8,000 vertices": stage_of(scratch / "both", 40, 8000),
    }
    empty, base, more_legs, more_vertices, both = side_by_side(contenders, rounds=3).values()
    report("routes / an empty flow", base / empty, at_most=1)
    report("4 times the legs", more_legs / base, at_most=4)
    report("4 times the vertices", more_vertices / base, at_most=4)
    report("4 times both", both / base, at_most=16)
