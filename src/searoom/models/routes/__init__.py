"""Ships along their routes: collisions on course, after a missed turn, and after a loss of power.

All values are in SI, and a place is (x, y) in the plan of the bridge. docs/routes.md gives the method and its sources.
"""

from searoom.models.routes.frequencies import MECHANISMS, collisions, level_exceeded
from searoom.models.routes.inputs import Coasting, Drift, Leg, Normal, Obstacle, Repair, Routes, Ships, Uniform
from searoom.models.routes.power import coasting_speed, coasting_time, unrepaired_share

__all__ = [
    "MECHANISMS",
    "Coasting",
    "Drift",
    "Leg",
    "Normal",
    "Obstacle",
    "Repair",
    "Routes",
    "Ships",
    "Uniform",
    "coasting_speed",
    "coasting_time",
    "collisions",
    "level_exceeded",
    "unrepaired_share",
]
