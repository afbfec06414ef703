"""What the assessment of a bridge gives to its caveats and to its further analyses."""

from typing import NamedTuple

import pandas as pd

from searoom.tasks.bridge.routes.obstacles import Obstacles


class Assessed(NamedTuple):
    """The main tables of an assessed bridge."""

    traffic: pd.DataFrame
    lanes: pd.DataFrame
    vessels: pd.DataFrame
    classes: pd.DataFrame
    risk: pd.DataFrame
    piers: pd.DataFrame
    obstacles: Obstacles | None
    """The obstacles beside the routes, if the study has routes."""
