"""`searoom schema`."""

import json

__all__: list[str] = []


def schema() -> None:
    """Print a JSON Schema of study files, with which an editor completes and checks their keys."""
    from searoom.studies.json_schema import study_schema

    print(json.dumps(study_schema(), indent=1))
