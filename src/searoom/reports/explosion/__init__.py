"""The headline, the report and the map of an explosion study."""

from searoom.reports.explosion.geojson import zones
from searoom.reports.explosion.page import report
from searoom.reports.explosion.verdict import MEASURES, headline

__all__ = ["MEASURES", "headline", "report", "zones"]
