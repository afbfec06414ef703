"""The tables of a ship's sweep of penetration, her highest centre of gravity and the search for bulkheads."""

from searoom.store.schemas import Column, Schema

__all__: list[str] = []

PENETRATION = Schema(
    "penetration",
    "One row for each distribution of penetration, area and loading",
    (
        Column("rss", "float", "", "Rss: 2% of damages go deeper, as a share of B"),
        Column("rsk", "float", "", "Rsk: 98% go deeper"),
        Column("area", "text", "", "The sea area"),
        Column("loading", "text", "", "The loading"),
        Column("attained_index", "float", "", "A of that loading alone, by the naval method"),
    ),
)

HIGHEST_VCG = Schema(
    "highest_vcg",
    "One row for each basis and loading",
    (
        Column(
            "basis", "text", "", "`alone`: its own A meets the index. `together`: all move alike, and the study does"
        ),
        Column("loading", "text", "", "The loading"),
        Column("vcg_m", "float", "m", "The z of its centre of gravity in the study"),
        Column("highest_vcg_m", "float", "m", "The highest that meets the index. Empty if none was found", True),
        Column("margin_m", "float", "m", "How much higher that is, in whole centimetres", True),
        Column("attained_index", "float", "", "The governing A there, from a full recomputation", True),
        Column("required_index", "float", "", "What it must meet", True),
    ),
)

BULKHEADS = Schema(
    "bulkheads",
    "After a search: one row for each transverse bulkhead",
    (
        Column("bulkhead", "int", "", "Its number, from 1, aft"),
        Column("x_m", "float", "m", "Its x in the study"),
        Column("found_m", "float", "m", "Its x in the best layout found"),
        Column("move_m", "float", "m", "The difference, forward"),
        Column("held", "text", "", "Why it could not move", True),
    ),
)

BULKHEAD_INDEX = Schema(
    "bulkhead_index",
    "After a search: one row for each method and area",
    (
        Column("method", "text", "", "`naval` or `solas`"),
        Column("area", "text", "", "The sea area. Empty for SOLAS", True),
        Column("attained_index", "float", "", "A of the study"),
        Column("found_index", "float", "", "A of the best layout found, from a full recomputation"),
        Column("required_index", "float", "", "What it must meet", True),
        Column("meets", "bool", "", "Whether that layout does", True),
        Column("trials", "int", "", "The layouts tried"),
        Column("converged", "bool", "", "Whether the search ended because no single step helps"),
    ),
)

SCHEMAS = (PENETRATION, HIGHEST_VCG, BULKHEADS, BULKHEAD_INDEX)
