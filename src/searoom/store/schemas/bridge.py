"""The tables of a bridge run, in the order of the stages that make them."""

from searoom.store.schemas import FILE, ROW, SET_ASIDE, Column, Schema, ais, bridge_analyses, bridge_report, routes
from searoom.store.schemas.caveats import CAVEATS
from searoom.store.schemas.variants import by_variant, variant_schemas

__all__: list[str] = []

PIER = Column("pier", "text", "", "The name of the pier or the span")
LANE = Column("lane", "text", "", "The lane's name")
OWN_LANE = Column(
    "lane", "text", "", "The one lane that the vessels use. It is empty for traffic that the lanes share", True
)
CLASS = Column("class_id", "int", "", "The class's number in `traffic_classes`")
TYPE = Column("vessel_type", "text", "", "The type of vessel: `ship` or `barge`")
LOADING = Column("loading", "text", "", "`loaded` or `ballast`, if the traffic states it", True)
NAME = Column("name", "text", "", "The name of the vessel or the class, if the traffic states it", True)
GT = Column("gt", "float", "", "Gross tonnage", True)
DWT = Column("dwt_t", "float", "t", "Deadweight. It is empty for a tow that is known only by its displacement", True)
DISPLACEMENT = Column("displacement_t", "float", "t", "Displacement of a whole tow", True)
LOA = Column("loa_m", "float", "m", "Length overall. For barges it is the length of the whole tow")
BEAM = Column("beam_m", "float", "m", "Beam")
DRAUGHT = Column("draught_m", "float", "m", "Draught, if the traffic states it", True)
OWN_SPEED = Column("speed_knots", "float", "knots", "The vessel's own transit speed, if the traffic states it", True)
N = Column("n_per_year", "float", "1/year", "N, the number of transits a year")
PA = Column("pa", "float", "", "PA, the probability that a vessel strays from its course in one transit")
PG = Column("pg", "float", "", "PG, the probability that an aberrant vessel is on course for the pier")
PC = Column(
    "pc",
    "float",
    "",
    "PC, the probability that the pier fails when it is struck. It is empty for a pier with no resistance",
    True,
)
PF = Column(
    "pf", "float", "", "PF, the fraction of approaches that get through to the pier: `protection_factor` times `reach`"
)
SPEED = Column("speed_m_s", "float", "m/s", "Impact speed")
FORCE = Column("force_mn", "float", "MN", "Impact force")
COLLISIONS = Column("collisions_per_year", "float", "1/year", "The number of collisions a year, N · PA · PG · PF")
AF = Column(
    "af", "float", "1/year", "AF, the annual frequency of collapse. It is empty for a pier with no resistance", True
)
RESISTANCE = Column("resistance_mn", "float", "MN", "The pier's lateral resistance")
DESIGN_VESSEL = Column(
    "design_vessel_dwt_t",
    "float",
    "t",
    "The deadweight of the ship whose force at the design speed equals the design resistance. It is empty "
    "if only tows reach the pier",
    True,
)

TIME = Column(
    "time",
    "clock",
    "",
    "The time of the transit. For a call it is as the file gives it, and for AIS it is in UTC",
    True,
)
TONNAGE_FROM = Column("tonnage_from", "text", "", "`given`, or the quantity that the tonnage was worked out from")
ESTIMATED = Column(
    "estimated",
    "bool",
    "",
    "Whether the tonnage is an estimate. A tonnage that is given, or converted from gross tonnage, is not",
)

DIRECTION = Column(
    "direction", "text", "", "The direction of travel: `in` or `out` for a call, and a compass direction for AIS", True
)
STATED_TYPE = Column("stated_type", "text", "", "The type as the table or AIS states it", True)
BALLAST_SHARE = Column(
    "ballast_share", "float", "", "The fraction of a class's transits that are made in ballast", True
)
BALLAST_DRAUGHT = Column("ballast_draught_m", "float", "m", "Draught in ballast", True)
HEIGHTS = (
    Column("bow_height_m", "float", "m", "The height of the bow above the water in ballast, if it is stated", True),
    Column("deckhouse_height_m", "float", "m", "The height of the deckhouse, likewise", True),
    Column("air_draught_m", "float", "m", "The height of the mast or of whatever is highest, likewise", True),
)
OBSERVED = (
    Column("tonnage_high_t", "float", "t", "AIS: the high bound of the deadweight, or of a tow's displacement", True),
    Column("position_m", "float", "m", "AIS: where the vessel crossed the bridge's line", True),
    ais.SKEW,
    Column("observed_speed_knots", "float", "knots", "AIS: the vessel's speed at the line", True),
)

LANES = Schema(
    "lanes",
    "One row for each lane, with the values that the assessment uses",
    (
        LANE,
        Column("position_m", "float", "m", "The x coordinate of a point on the lane's centre line, along the bridge"),
        Column("y_m", "float", "m", "The y coordinate of that point, to the left of the bridge's line"),
        Column("width_m", "float", "m", "The lane's width, square to the ships' course"),
        Column("share", "float", "", "The lane's share of the traffic that does not name its own lane"),
        Column("toward", "text", "", "`+y` or `-y` for a lane that carries one direction only", True),
        Column(
            "skew_deg",
            "float",
            "deg",
            "The angle of the ships' course from square to the bridge, positive from +y toward +x",
        ),
        Column("skew_from", "text", "", "The source of the skew: `stated`, `observed` or `assumed`"),
        Column("track_position_m", "float", "m", "The stated mean position of aberrant tracks", True),
        Column("sigma_m", "float", "m", "The stated standard deviation of aberrant tracks", True),
        Column("sigma_loa", "float", "", "The stated standard deviation of aberrant tracks, in ship lengths", True),
        Column("transit_speed_knots", "float", "knots", "The lane's own transit speed", True),
    ),
)

PERIOD = Schema(
    "period",
    "One row for the time that the traffic covers. The table is absent if the traffic is given as yearly numbers",
    (
        Column("start", "clock", "", "The first day of the period"),
        Column("end", "clock", "", "The last day of the period"),
        Column("days_observed", "float", "days", "The number of days in the period that count as observed"),
        Column(
            "years_observed", "float", "years", "The time observed in years. The transits are divided by this number"
        ),
    ),
)

TRAFFIC = Schema(
    "traffic",
    "One row for each row of traffic that counts, as it was read",
    (
        FILE,
        ROW.or_empty(),
        ais.TRANSIT_ID.or_empty(),
        NAME,
        TYPE,
        LOADING,
        OWN_LANE,
        TIME,
        DIRECTION,
        GT,
        DWT,
        DISPLACEMENT,
        TONNAGE_FROM.or_empty(),
        ESTIMATED.or_empty(),
        LOA.or_empty(),
        BEAM.or_empty(),
        DRAUGHT,
        OWN_SPEED,
        Column("transits", "float", "", "The number of transits in the period observed", True),
        N.or_empty(),
        BALLAST_SHARE,
        BALLAST_DRAUGHT,
        Column("ballast_displacement_t", "float", "t", "Displacement of a tow in ballast", True),
        STATED_TYPE,
        Column("compass", "text", "", "The compass direction that a row of a table states, if it states one", True),
        *OBSERVED,
        *HEIGHTS,
    ),
)

VESSELS = Schema(
    "vessels",
    "One row for each row of traffic and each of its loadings, with its tonnage, its transits a year and its class",
    (
        FILE,
        ROW.or_empty(),
        ais.TRANSIT_ID.or_empty(),
        CLASS,
        NAME,
        TYPE,
        LOADING,
        OWN_LANE,
        TIME,
        GT,
        DWT,
        DISPLACEMENT,
        TONNAGE_FROM,
        ESTIMATED,
        LOA.or_empty(),
        BEAM.or_empty(),
        DRAUGHT,
        OWN_SPEED,
        N,
        STATED_TYPE,
        BALLAST_SHARE,
        BALLAST_DRAUGHT,
        DIRECTION,
        Column("toward", "text", "", "The side that the vessel travels toward, `+y` or `-y`, if that is known", True),
        Column(
            "size_loa_m",
            "float",
            "m",
            "The length that is used: the vessel's own length, or the fitted length at its tonnage",
        ),
        Column(
            "size_beam_m",
            "float",
            "m",
            "The beam that is used: the vessel's own beam, or the fitted beam at its tonnage",
        ),
        Column(
            "class_loa_m",
            "float",
            "m",
            "The length that enters the mean of the vessel's class. In a class of fixed width, a missing length "
            "is fitted at the class's mean tonnage",
        ),
        Column("class_beam_m", "float", "m", "The beam that enters the mean of the vessel's class"),
        *OBSERVED,
        *HEIGHTS,
    ),
)

TRAFFIC_CLASSES = Schema(
    "traffic_classes",
    "One row for each class of vessels, described by its mean vessel",
    (
        Column("class_id", "int", "", "The class's number, from 1"),
        NAME,
        TYPE,
        LOADING,
        OWN_LANE,
        DWT,
        DISPLACEMENT,
        N,
        LOA,
        BEAM,
        DRAUGHT,
        OWN_SPEED,
        Column("estimated_share", "float", "", "The fraction of the class's transits whose tonnage is an estimate"),
        Column("fitted", "bool", "", "Whether the class's length or beam comes wholly or partly from a fit"),
        Column("lightest_t", "float", "t", "The tonnage of the lightest vessel in the class"),
        Column("heaviest_t", "float", "t", "The tonnage of the heaviest vessel in the class"),
        *HEIGHTS,
    ),
)

ABERRANCY = Schema(
    "aberrancy",
    "One row for each type of vessel, with the factors of PA. The factors are empty if the study gives PA",
    (
        TYPE,
        Column("br", "float", "", "BR, the base rate of aberrancy", True),
        Column("rb", "float", "", "RB, the factor for a bend in the channel", True),
        Column("rc", "float", "", "RC, the factor for the current along the lanes", True),
        Column("rxc", "float", "", "RXC, the factor for the current across the lanes", True),
        Column("rd", "float", "", "RD, the factor for the density of traffic", True),
        PA,
    ),
)

GEOMETRY = Schema(
    "geometry",
    "One row for each pier, lane and class, with the working of PG and PF",
    (
        PIER,
        LANE,
        CLASS,
        Column("n_per_year", "float", "1/year", "The class's transits a year in this lane"),
        Column("sigma_m", "float", "m", "The standard deviation of aberrant tracks"),
        Column(
            "x1_m",
            "float",
            "m",
            "The distance from the mean track to the near edge of the zone in which a vessel strikes the pier",
        ),
        Column("x2_m", "float", "m", "The distance from the mean track to the far edge of that zone"),
        PG,
        Column("protection_factor", "float", "", "The fraction of approaches that the pier's protection does not stop"),
        Column(
            "reach",
            "float",
            "",
            "The fraction of the class's transits whose draught is no greater than the depth at the pier. For a span "
            "they must also be higher than its clearance",
        ),
        PF,
    ),
)

IMPACT = Schema(
    "impact",
    "One row for each pier, lane and class, with the speed and the force of the impact, and PC",
    (
        PIER,
        LANE,
        CLASS,
        Column(
            "distance_m",
            "float",
            "m",
            "The distance from the lane's centre to the pier's face or centre, which sets the impact speed",
        ),
        SPEED,
        Column("ch", "float", "", "CH, a tow's hydrodynamic mass coefficient", True),
        Column("energy_mj", "float", "MJ", "A tow's collision energy", True),
        FORCE,
        Column(
            "resistance_ratio",
            "float",
            "",
            "The pier's resistance divided by the force. It is empty if there is no resistance or no force",
            True,
        ),
        PC,
    ),
)

RISK = Schema(
    "risk",
    "One row for each pier, lane and class, with every factor of AF",
    (
        PIER,
        LANE,
        CLASS,
        TYPE,
        DWT,
        Column("n_per_year", "float", "1/year", "The class's transits a year in this lane"),
        PA,
        PG,
        SPEED,
        FORCE,
        PC,
        PF,
        COLLISIONS,
        AF,
    ),
)

PIERS = Schema(
    "piers",
    "One row for each pier and span, with its risk, its share of the limit, and the resistance that meets it",
    (
        PIER,
        RESISTANCE.or_empty(),
        COLLISIONS,
        AF,
        Column(
            "risk_share",
            "float",
            "",
            "The pier's share of the bridge's limit. It is 0 for a pier that is far from every lane",
        ),
        Column(
            "share_given", "bool", "", "Whether the study gives that share. Only a given share can make the bridge fail"
        ),
        Column(
            "allowed_af",
            "float",
            "1/year",
            "The AF that the pier is allowed: the bridge's limit times the pier's share",
        ),
        Column(
            "meets_share",
            "bool",
            "",
            "Whether `af` is at most `allowed_af`. It is empty for a pier with no resistance or no share",
            True,
        ),
        Column(
            "design_resistance_mn",
            "float",
            "MN",
            "The least resistance at which the pier's AF is at most `allowed_af`. It is 0 for a pier with no share",
        ),
        DESIGN_VESSEL,
        Column(
            "resisted_dwt_t",
            "float",
            "t",
            "The deadweight of the ship whose force at the design speed equals the pier's own resistance",
            True,
        ),
        Column(
            "design_tow_t",
            "float",
            "t",
            "If tows pass: the displacement of the tow whose force at the design speed equals the design resistance",
            True,
        ),
        Column("af_by_vessel", "float", "1/year", "The pier's AF summed vessel by vessel, without classes", True),
        Column("member", "text", "", "`pier` or `span`"),
    ),
)

SUPERSTRUCTURE = Schema(
    "superstructure",
    "One row for each pier that has a design vessel, with that vessel's forces on the superstructure",
    (
        PIER,
        DESIGN_VESSEL,
        Column("ship_force_mn", "float", "MN", "The design vessel's head-on force"),
        Column("bow_force_mn", "float", "MN", "The force of the exposed part of the design vessel's bow"),
        Column("deckhouse_force_mn", "float", "MN", "The force of the design vessel's deckhouse"),
        Column("mast_force_mn", "float", "MN", "The force of the design vessel's mast"),
    ),
)

RESISTANCE_CURVE = Schema(
    "resistance_curve",
    "One row for each pier and each of a range of resistances, with the AF that the pier would have",
    (
        PIER,
        Column("resistance_mn", "float", "MN", "A resistance that the pier might have"),
        Column("af", "float", "1/year", "The pier's AF at that resistance"),
    ),
)

BY_VARIANT = by_variant(PIERS, routes.ROUTE_PIERS)

SCHEMAS = (
    TRAFFIC,
    SET_ASIDE,
    PERIOD,
    LANES,
    VESSELS,
    TRAFFIC_CLASSES,
    ABERRANCY,
    GEOMETRY,
    IMPACT,
    RISK,
    PIERS,
    SUPERSTRUCTURE,
    RESISTANCE_CURVE,
    *bridge_report.SCHEMAS,
    *ais.SCHEMAS,
    *routes.SCHEMAS,
    CAVEATS,
    *variant_schemas(BY_VARIANT),
    *bridge_analyses.SCHEMAS,
)
