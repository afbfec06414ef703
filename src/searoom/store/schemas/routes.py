"""The tables of a bridge study's routes."""

from searoom.store.schemas import Column, Schema

__all__: list[str] = []

_LEG = Column("leg", "text", "", "The leg's name")
_PIER = Column("pier", "text", "", "The pier's name")
_MECHANISM = Column("mechanism", "text", "", "`on_course`, `missed_turn`, `drift` or `coasting`")
_OBSTACLE = Column("obstacle", "text", "", "The name of the pier, dolphin, shoal or land")
_TYPE = Column("obstacle_type", "text", "", "`pier`, `dolphin`, `shoal` or `land`")
_COLLISIONS = Column(
    "collisions_per_year", "float", "1/year", "The collisions, or the groundings on a shoal or on land"
)
_AF = Column("af", "float", "1/year", "The annual frequency of collapse. Only a pier with a resistance has one", True)
_FROM_UNIFORM = (
    Column("uniform_collisions_per_year", "float", "1/year", "The part of the collisions that uniform offsets give"),
    Column("uniform_af", "float", "1/year", "The part of AF that uniform offsets give", True),
)

ROUTE_LEGS = Schema(
    "route_legs",
    "With `[routes]`: one row for each leg",
    (
        _LEG,
        Column("start_x_m", "float", "m", "The x of the leg's start in plan"),
        Column("start_y_m", "float", "m", "The y of the leg's start in plan"),
        Column("end_x_m", "float", "m", "The x of the leg's end in plan"),
        Column("end_y_m", "float", "m", "The y of the leg's end in plan"),
        Column("length_m", "float", "m", "The leg's length"),
        Column("course_deg", "float", "deg", "The compass bearing from the start to the end"),
        Column("share", "float", "", "The fraction of all transits that sail the leg"),
        Column(
            "speed_knots", "float", "knots", "The speed of the vessels that have none of their own, before any limit"
        ),
        Column("turns_at_end", "bool", "", "Whether a turn can be missed at the leg's end"),
        Column(
            "turning_share", "float", "", "The fraction of the leg's ships that turn there. The rest go straight on"
        ),
        Column("share_from", "text", "", "`study` for a stated share, and `AIS` for one that the tracks show"),
        Column("speed_from", "text", "", "`study`, `AIS`, or `waterway` for the waterway's transit speed"),
        Column("offsets_from", "text", "", "`study` for stated offsets, and `AIS` for fitted ones"),
        Column("tracks", "int", "", "The number of tracks that the values from AIS rest on", True),
        Column(
            "tonnage_share", "float", "", "With a share from AIS: the fraction of all tonnage that sails the leg", True
        ),
        Column("fast_speed_knots", "float", "knots", "With a speed from AIS: 85% of the tonnage keeps to this", True),
    ),
)

ROUTE_OFFSETS = Schema(
    "route_offsets",
    "With `[routes]`: one row for each part of each leg's distribution of offsets, which are positive to starboard",
    (
        _LEG,
        Column("distribution", "text", "", "`normal` or `uniform`"),
        Column("share", "float", "", "The fraction of the leg's vessels"),
        Column("mean_m", "float", "m", "The mean of a normal part", True),
        Column("sigma_m", "float", "m", "The standard deviation of a normal part", True),
        Column("from_m", "float", "m", "The lowest offset of a uniform part", True),
        Column("to_m", "float", "m", "The highest offset of a uniform part", True),
        Column("source", "text", "", "`study` for a stated part, and `AIS` for a fitted one. A uniform part is stated"),
    ),
)

ROUTE_SECTIONS = Schema(
    "route_sections",
    "With legs that are fitted to AIS: one row for each cross-section of each such leg, with the tracks that cross it",
    (
        _LEG,
        Column("at_m", "float", "m", "The section's distance along the leg"),
        Column("at_bridge", "bool", "", "Whether the section is the bridge's line"),
        Column("tracks", "int", "", "The tracks whose fixes on either side are within 90 s. The figures are of these"),
        Column("sparse_tracks", "int", "", "The tracks that are left out, since their fixes are further apart"),
        Column("used", "bool", "", "Whether the section has enough tracks to enter the fit"),
        Column("mean_m", "float", "m", "The mean offset, positive to starboard", True),
        Column("sigma_m", "float", "m", "The standard deviation of the offsets", True),
        Column("lowest_m", "float", "m", "The lowest offset", True),
        Column("highest_m", "float", "m", "The highest offset", True),
        Column("speed_knots", "float", "knots", "The mean speed, in which every track weighs the same", True),
    ),
)

ROUTE_OBSTACLES = Schema(
    "route_obstacles",
    "With `[routes]`: one row for each obstacle",
    (
        _OBSTACLE,
        _TYPE,
        Column("water_depth_m", "float", "m", "The depth over a shoal at high water", True),
        Column("outline", "text", "", "The outline in plan, in m, as well-known text (WKT)"),
    ),
)

ROUTE_RISK = Schema(
    "route_risk",
    "With `[routes]`: one row for each mechanism, leg, obstacle and class that has collisions. "
    "These results are never added to those of Method II",
    (
        _MECHANISM,
        _LEG,
        _OBSTACLE,
        _TYPE,
        Column("class_id", "int", "", "The class, as in `traffic_classes`"),
        _COLLISIONS,
        Column("speed_knots", "float", "knots", "The mean speed of impact"),
        Column("energy_mj", "float", "MJ", "The mean kinetic energy of the impacts on a pier", True),
        Column("force_mn", "float", "MN", "The mean force of the impacts on a pier", True),
        Column("pc", "float", "", "The mean probability that the pier fails when it is struck", True),
        _AF,
        *_FROM_UNIFORM,
    ),
)

ROUTE_PIERS = Schema(
    "route_piers",
    "With `[routes]`: one row for each pier and each mechanism that is computed, and the row `all` for them together",
    (
        _PIER,
        Column("mechanism", "text", "", "`on_course`, `missed_turn`, `drift`, `coasting` or `all`"),
        Column("collisions_per_year", "float", "1/year", "The collisions with the pier"),
        _AF,
        *_FROM_UNIFORM,
        Column(
            "energy_10000_years_mj",
            "float",
            "MJ",
            "The kinetic energy that impacts reach once in 10,000 years. It is empty if collisions are rarer than that",
            True,
        ),
        Column("force_10000_years_mn", "float", "MN", "The force that impacts reach once in 10,000 years", True),
    ),
)

ROUTE_SOURCES = Schema(
    "route_sources",
    "With `[routes]`: the stretches of water from which each pier's collisions come. For a loss of power that is "
    "where the power was lost. Under power it is the band of offsets that leads to the pier",
    (
        _PIER,
        _MECHANISM,
        _LEG,
        Column("from_m", "float", "m", "The distance along the leg at which the stretch begins"),
        Column("to_m", "float", "m", "The distance along the leg at which the stretch ends"),
        Column(
            "offset_from_m",
            "float",
            "m",
            "Under power, the lowest offset at which the widest hull meets the pier",
            True,
        ),
        Column("offset_to_m", "float", "m", "Under power, the highest such offset", True),
        Column("collisions_per_year", "float", "1/year", "The collisions with the pier that come from the stretch"),
        _AF,
    ),
)

SCHEMAS = (ROUTE_LEGS, ROUTE_OFFSETS, ROUTE_SECTIONS, ROUTE_OBSTACLES, ROUTE_RISK, ROUTE_PIERS, ROUTE_SOURCES)
