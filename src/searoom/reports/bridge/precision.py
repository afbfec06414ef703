"""How many digits a bridge's figures are shown with, and which equivalent vessels are shown at all."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from searoom.reports.bridge.features import risk_measure
from searoom.reports.formats import Units, number, scientific
from searoom.studies.bridge import BridgeStudy

NOTICEABLE_SHARE = 0.01
"""A result rests on estimates if vessels of estimated tonnage carry more than this fraction of the risk."""
HEAVIEST_SHIP_T = 600_000
_TONNAGES = (".0f", ".0down")
"""These are the styles of a class's tonnage, and of the tonnage at which a rule begins."""


@dataclass(frozen=True)
class RoughUnits(Units):
    """Units that show frequencies and design vessels with two digits, and requirements with three, on the safe side."""

    def value(self, value: Any, style: str, unit: str | None = None) -> str:
        if pd.isna(value) or not value or not (style in ("e", "5s", ".2up") or (style in _TONNAGES and not unit)):
            return super().value(value, style, unit)
        if style == "e":
            return scientific(value, 2)
        value *= self.scale(unit) if unit else 1
        if style == "5s":
            return number(float(f"{value:.2g}"), "g")
        step = 10.0 ** (math.floor(math.log10(value)) - 2)
        to_whole: Any = {".2up": math.ceil, ".0down": math.floor, ".0f": round}[style]
        return number(to_whole(round(value / step, 7)) * step, "g")


def estimated_share(tables: dict[str, pd.DataFrame]) -> float:
    """Return the fraction of AF that comes from estimated tonnages or, if AF is unknown or zero, of the collisions."""
    risk = tables["risk"]
    weights = risk[risk_measure(risk)]
    shares = risk["class_id"].map(tables["traffic_classes"].set_index("class_id")["estimated_share"])
    return float((weights * shares).sum() / (weights.sum() or 1))


def units_for_results(study: BridgeStudy, tables: dict[str, pd.DataFrame]) -> Units:
    """Return the report's units, with fewer digits if the result rests on estimates."""
    return (RoughUnits if estimated_share(tables) > NOTICEABLE_SHARE else Units)(study.report.units)


def with_real_vessels(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Return the `piers` table without the equivalent vessels that could not exist, or that weigh nothing.

    A tow's force grows so slowly with its mass that the force of a ship would be that of a tow of 300,000 t.
    """
    piers, classes = tables["piers"], tables["traffic_classes"]
    heaviest_tow = classes["heaviest_t"][classes["vessel_type"] == "barge"].max()
    limits = {
        "design_tow_t": 1.01 * heaviest_tow,
        "design_vessel_dwt_t": HEAVIEST_SHIP_T,
        "resisted_dwt_t": HEAVIEST_SHIP_T,
    }
    return piers.assign(**{name: piers[name].where(piers[name].between(0.5, most)) for name, most in limits.items()})
