"""How a bridge's results are shown."""

from searoom.reports.bridge.page import report
from searoom.reports.bridge.verdict import MEASURES, headline

__all__ = ["MEASURES", "headline", "report"]
