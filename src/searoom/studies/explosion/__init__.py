"""The study file of `kind = "explosion"`."""

from searoom.studies.explosion.study import ExplosionStudy as ExplosionStudy

__all__: list[str] = []
