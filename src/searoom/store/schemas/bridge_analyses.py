"""The tables of a bridge's remedies, local aberrancy, uncertainty and forecast."""

from searoom.store.schemas import Column, Schema

__all__: list[str] = []

REMEDIES = Schema(
    "remedies",
    "For a bridge that fails: one row for each remedy. A remedy that changes piers has one row for each such pier",
    (
        Column(
            "remedy", "text", "", "`resistance`, `protection`, `speed limit`, `speed limit by size` or `largest vessel`"
        ),
        Column(
            "pier", "text", "", "The pier that is changed. All the rows of one remedy must be applied together", True
        ),
        Column("resistance_mn", "float", "MN", "The resistance that the pier needs, rounded up", True),
        Column(
            "protection_factor",
            "float",
            "",
            "The protection factor that the pier needs in place of its present protection, rounded down",
            True,
        ),
        Column("speed_knots", "float", "knots", "The speed limit, rounded down", True),
        Column("above_dwt_t", "float", "t", "The speed limit applies to the vessels above this tonnage", True),
        Column("largest_dwt_t", "float", "t", "The tonnage of the heaviest vessel that may pass", True),
        Column("share_affected", "float", "", "The fraction of the transits that are slowed or turned away", True),
        Column("works", "bool", "", "Whether the bridge passes when the study is computed again with the remedy"),
        Column("af", "float", "1/year", "The AF with the remedy, summed over the piers that have a resistance", True),
        Column(
            "below_steerage",
            "bool",
            "",
            "Whether the speed limit is below the speed that ships need to steer well",
            True,
        ),
        Column("settings", "text", "", "The remedy's settings, written as the `set` of a variant", True),
        Column("remark", "text", "", "The reason why the remedy cannot work, or a warning about it", True),
    ),
)

REMEDY_PIERS = Schema(
    "remedy_piers",
    "For a bridge that fails: one row for each remedy that has a solution, and each pier or span",
    (
        Column("remedy", "text", "", "The remedy, as in `remedies`"),
        Column("above_dwt_t", "float", "t", "The tonnage above which a speed limit by size applies", True),
        Column("pier", "text", "", "The name of the pier or the span"),
        Column("af", "float", "1/year", "The AF with the remedy. It is empty for a pier with no resistance", True),
    ),
)

LOCAL_ABERRANCY = Schema(
    "local_aberrancy",
    "With [incidents]: one row for the estimate of PA, and one for each end of its interval",
    (
        Column("bound", "text", "", "`low`, `estimate` or `high`"),
        Column("pa", "float", "", "PA from the waterway's record, for ships and tows alike"),
        Column("collisions_per_year", "float", "1/year", "The collisions a year with the whole bridge, at that PA"),
        Column(
            "af",
            "float",
            "1/year",
            "The AF of the whole bridge, at that PA. It is empty if a pier has no resistance",
            True,
        ),
    ),
)

UNCERTAINTY = Schema(
    "uncertainty",
    "One row for the whole bridge and one for each pier, with the spread of AF over the samples",
    (
        Column("pier", "text", "", "The pier's name. It is empty in the row for the whole bridge", True),
        Column("af_mean", "float", "1/year", "The mean of AF"),
        *(Column(f"af_p{n:02}", "float", "1/year", f"The {n}th percentile of AF") for n in (5, 50, 95)),
        Column(
            "allowed_af", "float", "1/year", "The bridge's limit, or the part of the limit that the pier is allowed"
        ),
        Column("p_exceed", "float", "", "The probability that AF is above `allowed_af`"),
        Column(
            "p_fail",
            "float",
            "",
            "For the whole bridge: the probability that it fails, by its total AF or by a pier that exceeds a "
            "given share",
            True,
        ),
        Column("samples", "int", "", "The number of samples"),
        Column("seed", "int", "", "The seed of the samples"),
    ),
)

SOBOL_INDICES = Schema(
    "sobol_indices",
    "One row for each source of uncertainty, with its part in the variance of the whole bridge's AF",
    (
        Column("source", "text", "", "A setting's path, `counting error`, `tonnage error` or `local aberrancy`"),
        Column("distribution", "text", "", "The source's distribution, in words"),
        Column("first_order", "float", "", "The fraction of the variance that the source causes alone"),
        Column(
            "total_order",
            "float",
            "",
            "The fraction of the variance that the source causes alone and together with other sources",
        ),
        Column("standard_error", "float", "", "The larger of the standard errors of the two indices"),
    ),
)

AF_DISTRIBUTION = Schema(
    "af_distribution",
    "The distribution of the whole bridge's AF, with one row for each half per cent of probability",
    (
        Column("probability", "float", "", "The probability that AF is at most `af`"),
        Column("af", "float", "1/year", "The annual frequency of collapse"),
    ),
)

FORECAST = Schema(
    "forecast",
    "One row for each year of the forecast",
    (
        Column("year", "int", "", "The calendar year"),
        Column("af", "float", "1/year", "The whole bridge's AF"),
        Column(
            "af_low",
            "float",
            "1/year",
            "For a trend: the AF at the low end of the 90% interval of the fitted slope",
            True,
        ),
        Column("af_high", "float", "1/year", "For a trend: the AF at the high end of that interval", True),
        Column(
            "af_observed",
            "float",
            "1/year",
            "For a year that the trend is fitted to: the AF with that year's own traffic",
            True,
        ),
        Column(
            "utilisation",
            "float",
            "",
            "The AF divided by the limit or, if that is higher, a pier's AF divided by its given share of the limit",
        ),
        Column("exceeded", "bool", "", "Whether the utilisation is above 1"),
    ),
)

SCHEMAS = (REMEDIES, REMEDY_PIERS, LOCAL_ABERRANCY, UNCERTAINTY, SOBOL_INDICES, AF_DISTRIBUTION, FORECAST)
