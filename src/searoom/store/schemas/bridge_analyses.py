"""The tables of a bridge's remedies, local aberrancy, uncertainty and forecast."""

from searoom.store.schemas import Column, Schema

__all__: list[str] = []

REMEDIES = Schema(
    "remedies",
    "Where the bridge fails: one row for each remedy or, if it is applied to piers, for each such pier",
    (
        Column(
            "remedy", "text", "", "`resistance`, `protection`, `speed limit`, `speed limit by size` or `largest vessel`"
        ),
        Column("pier", "text", "", "The pier. All the rows of a remedy are needed together", True),
        Column("resistance_mn", "float", "MN", "The resistance needed, rounded up", True),
        Column(
            "protection_factor", "float", "", "The PF needed, in place of its present protection, rounded down", True
        ),
        Column("speed_knots", "float", "knots", "The speed limit, rounded down", True),
        Column("above_dwt_t", "float", "t", "It is for heavier vessels", True),
        Column("largest_dwt_t", "float", "t", "The heaviest vessel that may pass", True),
        Column("share_affected", "float", "", "The share of the transits that are slowed or turned away", True),
        Column("works", "bool", "", "Whether the study, recomputed with it, exceeds no limit"),
        Column("af", "float", "1/year", "The AF of that recomputation, over the piers that have a resistance", True),
        Column("below_steerage", "bool", "", "Whether the speed is below that needed for steerage", True),
        Column("settings", "text", "", "The remedy as the `set` of a variant", True),
        Column("remark", "text", "", "Why it cannot work, or what to mind", True),
    ),
)

LOCAL_ABERRANCY = Schema(
    "local_aberrancy",
    "With [incidents]: one row for the estimate of PA, and one for each end of its interval",
    (
        Column("bound", "text", "", "`low`, `estimate` or `high`"),
        Column("pa", "float", "", "PA, for ships and tows alike"),
        Column("collisions_per_year", "float", "1/year", "The whole bridge's, at that PA"),
        Column("af", "float", "1/year", "The whole bridge's, at that PA. Empty if a pier has no resistance", True),
    ),
)

UNCERTAINTY = Schema(
    "uncertainty",
    "One row for the whole bridge, and one for each pier: the spread of AF",
    (
        Column("pier", "text", "", "The pier. Empty for the whole bridge", True),
        Column("af_mean", "float", "1/year", "The mean of AF"),
        *(Column(f"af_p{n:02}", "float", "1/year", f"Its {n}th percentile") for n in (5, 50, 95)),
        Column("allowed_af", "float", "1/year", "The limit, or the pier's share of it"),
        Column("p_exceed", "float", "", "The probability that AF is above that"),
        Column("p_fail", "float", "", "For the whole bridge: that it is, or that a pier is above a given share", True),
        Column("samples", "int", "", "The number of samples"),
        Column("seed", "int", "", "Their seed"),
    ),
)

SOBOL_INDICES = Schema(
    "sobol_indices",
    "One row for each source of uncertainty: its part in the variance of the whole bridge's AF",
    (
        Column("source", "text", "", "A setting's path, `counting error`, `tonnage error` or `local aberrancy`"),
        Column("distribution", "text", "", "Its distribution, in words"),
        Column("first_order", "float", "", "The share of the variance that it causes alone"),
        Column("total_order", "float", "", "The share in which it has a part"),
        Column("standard_error", "float", "", "Of those two estimates, the larger"),
    ),
)

AF_DISTRIBUTION = Schema(
    "af_distribution",
    "One row for each half per cent: the distribution of the whole bridge's AF",
    (
        Column("probability", "float", "", "The probability of at most this AF"),
        Column("af", "float", "1/year", "AF"),
    ),
)

FORECAST = Schema(
    "forecast",
    "One row for each year",
    (
        Column("year", "int", "", "The calendar year"),
        Column("af", "float", "1/year", "The whole bridge's AF"),
        Column("af_low", "float", "1/year", "For a trend: at the low end of the 90% interval of its slope", True),
        Column("af_high", "float", "1/year", "At the high end", True),
        Column("af_observed", "float", "1/year", "For a year that the trend rests on: at that year's traffic", True),
        Column("utilisation", "float", "", "AF over the limit or, if more, a pier's over a share that it is given"),
        Column("exceeded", "bool", "", "Whether that is above 1"),
    ),
)

SCHEMAS = (REMEDIES, LOCAL_ABERRANCY, UNCERTAINTY, SOBOL_INDICES, AF_DISTRIBUTION, FORECAST)
