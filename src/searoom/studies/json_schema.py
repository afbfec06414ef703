"""A JSON Schema of study files, for editors. It describes what a user may write, before any conversion."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from searoom.studies.base import Study
from searoom.studies.kinds import KINDS, load
from searoom.units import spellings_like, split_unit

__all__: list[str] = []

Json = dict[str, Any]

_FOR_THE_REPORT = ("when", "unless", "otherwise")


def study_schema() -> Json:
    """Return one schema for all kinds of study, in draft 7, which editors support best."""
    models = {name: load(kind.study) for name, kind in KINDS.items()}
    references, shared = models_json_schema(
        [(model, "validation") for model in models.values()],
        ref_template="#/definitions/{model}",
        schema_generator=_AsWritten,
    )
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A searoom study",
        "type": "object",
        "properties": {"kind": {"description": "The kind of study", "enum": list(KINDS)}},
        "required": ["kind"],
        "allOf": [
            {
                "if": {"properties": {"kind": {"const": name}}, "required": ["kind"]},
                "then": references[model, "validation"],
            }
            for name, model in models.items()
        ],
        "definitions": shared["$defs"],
    }


class _AsWritten(GenerateJsonSchema):
    """A generator of the schema that follows what a TOML file may hold."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: Any) -> Json:
        """Return the schema without null, which TOML does not have."""
        return self.generate_inner(schema["schema"])

    def function_before_schema(self, schema: Any) -> Json:
        """Return the schema of a list that may also be written as its one entry."""
        inner = super().function_before_schema(schema)
        return {"anyOf": [inner["items"], inner]} if inner.get("type") == "array" else inner

    def model_schema(self, schema: Any) -> Json:
        """Return the schema of a table. A quantity may be in any unit, so its key is optional and has bounds in one
        unit only.
        """
        table, others = super().model_schema(schema), {}
        optional = set()
        if issubclass(schema["cls"], Study):
            optional = {"name", *(listed for listed, _ in schema["cls"].LIST_TABLES.values())}
        for key, value in table["properties"].items():
            for note in _FOR_THE_REPORT:
                value.pop(note, None)
            if value.get("default") is None or "$ref" in value:
                value.pop("default", None)
            stem, unit = split_unit(key)
            if unit:
                optional.add(key)
                others[f"^{stem}_({'|'.join(spellings_like(unit))})$"] = {
                    "description": value["description"],
                    "type": ["number", "array"],
                }
        required = [key for key in table.pop("required", []) if key not in optional]
        return table | {name: part for name, part in (("required", required), ("patternProperties", others)) if part}
