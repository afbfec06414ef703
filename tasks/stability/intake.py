"""The stages that read and validate a hull, its compartments and the wave data."""

from functools import partial

import numpy as np

from searoom.expectations.sea import validate_sea
from searoom.expectations.ship import validate_compartments, validate_extent, validate_offsets
from searoom.messages.findings import Caveat, Finding, StudyError, collect_errors
from searoom.models.arrays import Floats, floats
from searoom.models.stability import axes
from searoom.models.stability.boxes import compartment_boxes
from searoom.models.stability.girths import SectionError, stations_of
from searoom.models.stability.mesh import MeshError, RepairedMesh, repair
from searoom.models.stability.stitching import surface_through
from searoom.readers.compartments import COMPARTMENTS
from searoom.readers.hull import read_hull
from searoom.readers.sea import read_sea
from searoom.readers.table import Dataset, read_tables
from searoom.studies.stability import StabilityStudy
from searoom.studies.stability.hull import HullSettings
from searoom.studies.stability.study import files_key
from searoom.tasks.as_of import set_aside_later_records
from searoom.tasks.run import Run
from searoom.tasks.stage import stage


class StabilityInputs:
    """What the input files of a stability study hold."""

    def __init__(
        self, hull: Floats | Dataset | StudyError, compartments: Dataset | None, seas: dict[str, Dataset]
    ) -> None:
        self.hull = hull
        """A mesh, a table of offsets, or the reader's error. The error waits, to be reported with other faults."""
        self.compartments = compartments
        self.seas = seas
        """The wave data of each area that has files."""
        self.triangles: Floats
        """The closed hull in the ship's axes. `validate` sets it."""
        self.deck_was_open = False
        self.separates_boxes = False
        """Whether boxes of one compartment that do not touch are separate spaces, as in an adverse reading."""


@stage("ingest", reads=["hull", "subdivision.compartments", "areas"])
def ingest(run: Run[StabilityStudy]) -> StabilityInputs:
    """Read the files of the hull, the compartments and the sea areas."""
    study, compartments = run.study, None
    hull: Floats | Dataset | StudyError
    try:
        hull = read_hull(run.files("hull.file")[0], study.hull)
    except StudyError as error:
        hull = error
    if study.subdivision.compartments:
        files = run.files("subdivision.compartments.file")
        compartments = read_tables(files, COMPARTMENTS, study.subdivision.compartments)
    seas = {area.name: read_sea(run.files(files_key(area)), area) for area in study.areas if area.files}
    for name, records in seas.items():
        set_aside_later_records(run, records, f"areas.{name}.files")
    return StabilityInputs(hull, compartments, seas)


@stage("validate", reads=["hull", "subdivision.bulkheads_m", "subdivision.decks_m"], changes_arguments=True)
def validate(run: Run[StabilityStudy], inputs: StabilityInputs) -> StabilityInputs:
    """Stop at bad data, with the faults of every file. Close the hull, and put it into the ship's axes."""

    def accept_compartments() -> None:
        if table := inputs.compartments:
            boxes = boxes_of(run.study, table)
            run.accept_dataset(table, *validate_compartments(table, boxes, run.study.subdivision.zones))

    def accept_sea(area: str) -> None:
        run.accept_dataset(inputs.seas[area], *validate_sea(inputs.seas[area], area))

    seas = [partial(accept_sea, area) for area in inputs.seas]
    collect_errors(partial(_accept_hull, run, inputs), accept_compartments, *seas)
    return inputs


def _accept_hull(run: Run[StabilityStudy], inputs: StabilityInputs) -> None:
    """Validate the hull, and set `inputs.triangles`."""
    file = run.files("hull.file")[0].name
    if isinstance(inputs.hull, StudyError):
        raise inputs.hull
    if isinstance(inputs.hull, Dataset):
        inputs.triangles = _hull_from_offsets(run, inputs.hull, file)
    else:
        repaired = _hull_from_mesh(run, inputs.hull, file)
        inputs.triangles, inputs.deck_was_open = repaired.triangles, repaired.deck_was_open
    if "up" not in run.study.hull.model_fields_set and axes.seems_upside_down(inputs.triangles):
        run.log.raise_caveat(_upside_down_caveat(file))


def _hull_from_offsets(run: Run[StabilityStudy], offsets: Dataset, file: str) -> Floats:
    """Return the closed surface through a table of offsets."""
    settings = run.study.hull
    is_empty = offsets.has("half_breadth_m") & offsets.frame["half_breadth_m"].isna()
    offsets.put_aside(is_empty, "no half-breadth", warn=False)
    run.accept_dataset(offsets, *validate_offsets(offsets))
    if settings.up not in ("z", "-z") or settings.centreline_m:
        raise run.refusal("a table of offsets has its heights in z, and its centreplane at y = 0.", "hull")
    frame = offsets.frame
    x, z, half_breadth = (floats(frame[name]) for name in ("x_m", "z_m", "half_breadth_m"))
    try:
        # A matrix has many offsets in one row, and their order is not that of a girth.
        stations = stations_of(x, z, half_breadth, in_order=frame["row"].is_unique)
        triangles = surface_through(stations, z)
    except SectionError as error:
        raise StudyError(Finding(str(error), file, int(frame["row"][x == error.x].iloc[0]))) from None
    if stations.along_girth:
        run.log.note(f"{file}: the points of each station are joined in the order of the rows, along the girth.")
    if stations.was_sorted:
        run.log.warn(f"{file}: the points of some stations do not follow a girth, and were sorted by height.")
    if not len(triangles):
        raise StudyError(Finding("every half-breadth is zero.", file))
    triangles = _in_ship_axes(triangles, settings)
    run.log.add_validation(*validate_extent(file, *axes.bounds(triangles), settings))
    return triangles


def _hull_from_mesh(run: Run[StabilityStudy], mesh: Floats, file: str) -> RepairedMesh:
    """Return a mesh as a closed surface, and log what had to be repaired."""
    settings = run.study.hull
    triangles = _in_ship_axes(mesh, settings)
    mirrored = ", mirrored" if settings.mirror else ""
    run.log.note(f"{file}: a mesh of {len(triangles):,} triangles{mirrored}.")
    try:
        repaired = repair(triangles, settings.mirror, settings.largest_hole_m2)
    except MeshError as error:
        # A wrong unit or axis is the likelier cause, and has the better advice.
        run.log.add_validation(*validate_extent(file, *axes.bounds(triangles, settings.mirror), settings))
        raise StudyError(Finding(str(error), file)) from None
    run.log.add_validation(*validate_extent(file, *axes.bounds(repaired.triangles), settings))
    for note in repaired.notes:
        run.log.note(f"{file}: {note[0].lower()}{note[1:]}")
    run.log.warnings += [
        Finding(f"{each[0].lower()}{each[1:]}", file, severity="warning") for each in repaired.warnings
    ]
    return repaired


def _in_ship_axes(triangles: Floats, hull: HullSettings) -> Floats:
    """Return triangles moved from the axes of their file into the ship's axes."""
    return axes.to_ship_axes(
        triangles,
        up=hull.up,
        scale=hull.scale,
        centreline=hull.centreline_m,
        bow_is_at_minus_x=hull.bow == "-x",
    )


def _upside_down_caveat(file: str) -> Caveat:
    """Return the caveat for a hull that seems to float on her deck."""
    return Caveat(
        "the hull is flat below and rounded above, as if she were upside down.",
        file,
        topic="upside_down",
        setting='If z points down in the file, set hull.up = "-z". If the hull is right, state hull.up = "z".',
    )


def boxes_of(study: StabilityStudy, compartments: Dataset | None) -> Floats:
    """Return the least and the greatest corner of each listed compartment, in the order of the table's rows."""
    if compartments is None:
        return np.zeros((0, 2, 3))
    frame = compartments.frame
    corners = [frame[["x_min_m", "y_min_m", "z_min_m"]], frame[["x_max_m", "y_max_m", "z_max_m"]]]
    stated = np.stack([floats(corner) for corner in corners], axis=1)
    return compartment_boxes(stated, floats(frame["zone"]), study.limits_m, study.subdivision.decks_m)
