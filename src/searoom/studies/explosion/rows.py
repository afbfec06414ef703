"""A scenario and a receptor. Each key is also a column of their tables, and one suite checks both forms."""

from typing import Any, Literal

from searoom.studies.base import Name, Number, Section, setting

__all__: list[str] = []


def _value(meaning: str) -> Any:
    return setting(None, meaning)


class Placed(Section):
    """Something on the site."""

    name: Name = setting(..., "Its name")
    x_m: Number | None = _value("East of the site's origin")
    y_m: Number | None = _value("North of the site's origin")
    lat: Number | None = _value("Its latitude (WGS84), in place of x and y")
    lon: Number | None = _value("Its longitude")


class Scenario(Placed):
    """Something that could leak or burst."""

    model: Literal["vapour_cloud", "tno_correlation", "vessel_burst", "reaction", "bleve"] = setting(..., "Its source")
    substance: Name | None = _value("A name or CAS number, which gives every property that the scenario does not")
    mass_kg: Number | None = _value("Of the cloud, of what reacts, or of a BLEVE's whole contents")
    mass_from: Literal["given", "leak", "advection", "between_limits"] | None = _value(
        "How a cloud's mass is found. Default: given if there is a mass, and else leak"
    )
    efficiency: Number | None = _value("The share of a cloud's energy that goes into blast")
    heat_of_combustion_kj_kg: Number | None = _value("Net, and positive")
    heat_of_reaction_kj_kg: Number | None = _value("For a runaway reaction. Default: the heat of combustion")
    leak_rate_kg_s: Number | None = _value("As given, in place of a hole or a pipe")
    duration_s: Number | None = _value("Of the leak")
    pressure_bara: Number | None = _value("In the vessel or at the head of the pipe. It must say gauge or absolute")
    temperature_k: Number | None = _value(
        "In the vessel or the pipe. A BLEVE needs this or the pressure, and is taken as saturated"
    )
    hole_diameter_m: Number | None = _value("Of a hole")
    flow_area_m2: Number | None = _value("Of the hole or the pipe, in place of that of its diameter")
    discharge_coefficient: Number | None = _value("Of a hole. Default: 1")
    pipe_length_m: Number | None = _value("From the source to the break")
    pipe_diameter_m: Number | None = _value("Its bore")
    roughness_m: Number | None = _value("Of its wall. Default: 0.046 mm, of steel")
    molar_mass_g_mol: Number | None = _value("Of the gas")
    gamma: Number | None = _value("Its ratio of heat capacities")
    lfl: Number | None = _value("Its lower flammable limit, as a share by volume")
    ufl: Number | None = _value("Its upper limit")
    wind_speed_m_s: Number | None = _value("At 10 m. Default: the weather's")
    lfl_distance_m: Number | None = _value("Downwind to the lower limit, in place of Britter and McQuaid's")
    ufl_distance_m: Number | None = _value("Downwind to the upper limit, in place of Britter and McQuaid's")
    release_temperature_k: Number | None = _value("Of the gas as it drifts. Default: temperature_k, or the air's")
    volume_m3: Number | None = _value("Of the vessel")
    energy_method: Literal["isothermal", "brode", "isentropic", "vapour_space", "flash", "adiabatic"] | None = _value(
        "The first three are for a vessel of gas, by default isothermal. The rest are for a BLEVE, by default adiabatic"
    )
    flash_fraction: Number | None = _value("The share of a BLEVE's liquid that flashes. Default: the fluid's own")
    radiative_fraction: Number | None = _value("The share of a fireball's heat that is radiated. Default: 0.3")
    vessel_mass_kg: Number | None = _value("For debris: the mass of the shell")
    pieces: Number | None = _value("The number of equal pieces that it makes")
    piece_diameter_m: Number | None = _value("The diameter of each")
    drag_coefficient: Number | None = _value("Of each, on the disc of that diameter. Default: 0.47, of a sphere")


ReceptorKind = Literal["home", "building", "outdoors", "equipment"]


class Receptor(Placed):
    """Someone or something that an explosion may reach."""

    kind: ReceptorKind = setting(..., "What it is. People in a home or a building are indoors")
    people: Number | None = _value("How many are there")
