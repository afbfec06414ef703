"""The tables that a bridge's report shows besides Method II: the loads, the fleet, and what the plan draws."""

from searoom.store.schemas import FILE, Column, Schema

__all__: list[str] = []

DESIGN_LOADS = Schema(
    "design_loads",
    "One row for each pier, with the loads for its design",
    (
        Column("pier", "text", "", "The pier's name"),
        Column("design_resistance_mn", "float", "MN", "The least resistance at which the pier meets its allowed AF"),
        Column("minimum_impact_mn", "float", "MN", "The force of an empty hopper barge that drifts with the current"),
        Column("governed_by", "text", "", "The greater of those two forces: `AF` or `minimum impact`"),
        Column("along_channel_mn", "float", "MN", "The design force along the channel"),
        Column("across_channel_mn", "float", "MN", "The design force across the channel, which is a separate case"),
        Column("design_vessel_dwt_t", "float", "t", "The design ship's deadweight, as in `piers`", True),
        Column("displacement_t", "float", "t", "The design ship's displacement, taken as 1.25 times that", True),
        Column("ch", "float", "", "The highest hydrodynamic mass coefficient of the ships that strike the pier", True),
        Column("energy_mj", "float", "MJ", "The design ship's collision energy at the design speed", True),
        Column("bow_damage_m", "float", "m", "The length over which the design ship's bow is crushed", True),
    ),
)

FLEET = Schema(
    "fleet",
    "One row for each type of ship or tow",
    (
        Column("ship_type", "text", "", "The type as the table or AIS states it, in lower case, or `not stated`"),
        Column("vessel_type", "text", "", "`ship` or `barge`, which chooses the formula for the force"),
        Column("n_per_year", "float", "1/year", "The transits a year"),
        Column("median_t", "float", "t", "The median over the transits of a ship's deadweight or a tow's displacement"),
        Column("heaviest_t", "float", "t", "The tonnage of the heaviest vessel"),
        Column("longest_m", "float", "m", "The length of the longest vessel"),
        Column("estimated_share", "float", "", "The fraction of the transits whose tonnage is an estimate"),
        Column("collisions_per_year", "float", "1/year", "The collisions a year with the whole bridge"),
        Column("af", "float", "1/year", "The whole bridge's AF. It is empty if a pier has no resistance", True),
    ),
)

TRACK_DENSITY = Schema(
    "track_density",
    "AIS: one row for each square of the plan that transits pass through",
    (
        Column("x_m", "float", "m", "The x of the square's centre in plan"),
        Column("y_m", "float", "m", "The y of the square's centre in plan"),
        Column("side_m", "float", "m", "The side of the square"),
        Column("transits", "int", "", "The number of transits that pass through the square. Each counts once"),
        Column("of_transits", "int", "", "The number of transits that were drawn, which may be a sample"),
        Column("basis", "text", "", "`tracks`, or `crossings` if AIS shows only where the vessels cross the line"),
    ),
)

MAP_AREAS = Schema(
    "map_areas",
    "With `report.map_files`: one row for each polygon or line near the bridge. They change no result",
    (
        FILE,
        Column("feature", "int", "", "The number of the feature in its file, from 1"),
        Column("area_type", "text", "", "`land`, `depth area`, `shoreline`, `depth contour` or `other area`"),
        Column("water_depth_m", "float", "m", "The depth that the feature states", True),
        Column("outline", "text", "", "The shape in plan, in m, as well-known text (WKT)"),
    ),
)

SCHEMAS = (DESIGN_LOADS, FLEET, TRACK_DENSITY, MAP_AREAS)
