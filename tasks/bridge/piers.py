"""Joining tables to a study's piers by name. The spans follow the piers, and are treated as they are."""

import pandas as pd

from searoom.models.arrays import Floats, floats
from searoom.studies.bridge import BridgeStudy


def pier_index(study: BridgeStudy) -> pd.Index:
    """Return the piers' names in the study's order, which is the order of every array over piers."""
    return pd.Index([pier.name for pier in study.members], name="pier")


def pier_setting(study: BridgeStudy, key: str) -> "pd.Series[float]":
    """Return one setting of each pier, by the pier's name. The value is NaN where the study gives none."""
    return pd.Series([getattr(pier, key, None) for pier in study.members], pier_index(study), dtype=float)


def pier_column(study: BridgeStudy, table: pd.DataFrame, column: str) -> Floats:
    """Return a column of a table that has one row for each pier, as an array in the study's order of piers."""
    return floats(table.set_index("pier").loc[pier_index(study), column])
