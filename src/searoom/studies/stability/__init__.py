"""The study file of `kind = "stability"`."""

from searoom.studies.stability.study import StabilityStudy as StabilityStudy

__all__: list[str] = []
