"""The headline and the report of a stability study."""

from searoom.reports.stability.page import report
from searoom.reports.stability.verdict import MEASURES, headline

__all__ = ["MEASURES", "headline", "report"]
