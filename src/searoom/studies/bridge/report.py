"""The [report] table of a bridge study: its title block, and the map under its plan."""

from typing import Annotated

from pydantic import BeforeValidator

from searoom.studies.base import Files, Name, ReportSettings, setting

__all__: list[str] = []

MAP_KEY = "report.map_files"

Label = Annotated[Name, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
"""A short text, which may be written as a whole number."""


class BridgeReport(ReportSettings):
    """The settings for showing a bridge's results."""

    project: Label | None = setting(None, "The project, for the title block")
    bridge_number: Label | None = setting(None, "The owner's number for the bridge, for the title block")
    prepared_by: Label | None = setting(None, "Who prepared the study, for the title block")
    checked_by: Label | None = setting(None, "Who checked the study, for the title block")
    revision: Label | None = setting(None, "The revision of the study, for the title block")
    map_files: Files | None = setting(
        None, "GeoJSON files of shorelines, land or depth areas. They are drawn on the plan, and change no result"
    )
