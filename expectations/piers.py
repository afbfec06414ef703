"""The suite for a table of piers. The values of a row are checked with the study, as those of any other pier are."""

from searoom.expectations.suite import has_rows, named, validate_input
from searoom.messages.findings import Finding
from searoom.readers.table import Dataset
from searoom.store.manifest import Validation

__all__: list[str] = []


def validate_piers(dataset: Dataset) -> tuple[Validation, list[Finding]]:
    """Check that the table has a pier, and that each pier has a name of its own."""
    return validate_input("pier_table", dataset, dataset.frame, [has_rows("there is no pier."), *named("pier")])
