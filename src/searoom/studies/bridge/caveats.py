"""The topics of a bridge study's caveats."""

__all__: list[str] = []

# Adverse readings are applied in this order, so a vessel that one reading adds is subject to the later ones.
TOPICS = {
    "unseen_crossings": "AIS: vessels changed sides during a gap in their reports",
    "doubtful_crossings": "AIS: crossings were set aside as jumps, as too slow, or as beyond the bridge's ends",
    "small_craft": "AIS: craft that are too small to count would add to AF",
    "unknown_sizes": "The size of some vessels is unknown, or was reported long before or after their transit",
    "tug_without_tow": "A tug passes, and nothing says what it tows",
    "doubtful_values": "A tonnage or a draught is implausible, and may be in another unit",
    "estimated_tonnage": "A tonnage is estimated from a size, or converted from gross tonnage",
    "estimated_dimensions": "A length or a beam comes from a fit",
    "passenger_ships": "A passenger ship is far heavier than her deadweight, on which the force formula rests",
    "seagoing_tug_and_barge": (
        "A tow may be a sea-going tug and barge or a shallow ship, which the barge formula is not meant for"
    ),
    "shielding_draught": "A draught keeps a vessel from a pier, and the vessel may also pass in ballast",
    "unknown_heights": "The height of a vessel is unknown, and the vessel is taken to pass under every span",
    "too_high_to_pass": "A vessel is higher than the span over its own lane, and may strike it without straying",
    "one_direction": "A list of calls holds only arrivals or only departures, or far more of one than of the other",
    "several_ports": "A list of calls holds several ports, and the study does not choose among them",
    "short_period": "The traffic covers less than a year",
    "missing_records": "Time counts as observed although records of it seem to be missing",
    "barge_aberrancy": "The PA that the study gives for ships is used for tows too",
    "unstated_current": "The study states no current, and a modest one would fail the bridge",
    "local_aberrancy": "The waterway's own record of incidents gives a higher PA than the study uses",
    "skew": "AIS: the ships' course is unknown, varies widely, or differs from the stated skew",
    "observed_speeds": "AIS: the observed speeds may give a higher AF than the stated transit speed",
    "observed_tracks": "AIS: the observed tracks may give a higher AF than the stated lanes",
    "traffic_outside_lanes": "AIS: most transits cross outside every lane",
    "dolphin_resistance": "A dolphin has no stated resistance, and is taken to stop every vessel",
    "inbound_direction": "The result depends on which way inbound vessels travel, and the study does not say",
    "piers_out_of_reach": "No pier is within three ship lengths of a lane",
    "route_draught": "A shoal beside the routes stops a loaded vessel, and the vessel may also pass in ballast",
    "route_tracks": "AIS: a leg's offsets are fitted to few tracks, or to a small part of the leg",
    "route_mix": "The heavy ships keep to some legs or lanes, and the routes send the same mix along every leg",
    "route_speeds": "AIS: the routes' AF is within the limit at the mean speeds, but not at the faster ships' speeds",
    "route_spans": "A vessel can strike a span, and the results along the routes cover only the piers",
    "route_risk": "AF along the routes is above the limit, although the verdict rests on Method II",
    "class_means": "The classes do not give the vessel-by-vessel result, or are kept at fixed widths",
}
