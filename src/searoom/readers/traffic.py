"""Reading a bridge's traffic from a table of classes or from a list of port calls."""

import re
from collections.abc import Sequence
from dataclasses import replace

from searoom.inputs.file import InputFile
from searoom.messages.findings import Caveat, Finding, counted, quoted
from searoom.readers.table import Dataset, Field, TableSpec, read_tables
from searoom.readers.table.dataset import listed, set_aside_caveat
from searoom.readers.table.spec import compact, words
from searoom.studies.bridge.traffic import Traffic

__all__: list[str] = []

_COUNTED_IN = "척 회 no ea ships vessels"

_BARGE = re.compile(r"\b(barges?|tows?|convoy)\b(?!.?carrier)|부선|바지", re.IGNORECASE)


def _is_barge(stated_type: str) -> bool:
    """Return whether the type that a row states is a barge tow."""
    return bool(_BARGE.search(" ".join(words(stated_type))))


_DIRECTION = Field(
    "direction",
    "choice",
    "in out, movement, 입출, 입출항, 입출항구분, 입출구분",
    {
        "in": "i, inbound, inward, arrival, arriving, entry, up, upstream, upbound, 입항, 입",
        "out": "o, outbound, outward, departure, departing, exit, down, downstream, downbound, 출항, 출",
        "northbound": "north",
        "eastbound": "east",
        "southbound": "south",
        "westbound": "west",
    },
)
_IN_OR_OUT = {"northbound": "in", "eastbound": "in", "southbound": "out", "westbound": "out"}
_PORT = Field(
    "port",
    "text",
    "port name, port code, port of call, harbour, harbor, locode, unlocode, 항명, 항만, 항만명, 항구, 항구명, 청명",
    gist=bool,
)

VESSEL_FIELDS = (
    Field(
        "dwt_t",
        "number",
        "deadweight, deadweight tonnage, summer dwt, mean dwt, average dwt, "
        "재화중량, 재화중량톤수, 적재중량톤수, 중량톤수",
        loose_units="dwt ton tons",
        in_thousands=True,
    ),
    Field("gt", "number", "grt, gross tonnage, gross tons, 총톤수", loose_units="gt t ton tons 톤", in_thousands=True),
    Field("loa_m", "number", "length, length overall, ship length, vessel length, 전장, 길이, 선박길이, 총길이"),
    Field("beam_m", "number", "breadth, width, bm, ship width, vessel width, 선폭, 폭, 너비, 선박폭, 전폭"),
    Field("draught_m", "number", "draft, loaded draught, loaded draft, 흘수, 만재흘수"),
    Field("bow_height_m", "number", "height of bow, 선수높이", needs_unit=True),
    Field("deckhouse_height_m", "number", "deck house height, height of deckhouse", needs_unit=True),
    Field("air_draught_m", "number", "air draft, mast height, height above water, 수면상높이", needs_unit=True),
    Field("displacement_t", "number", "tow displacement, loaded displacement, 배수량, 배수톤수", in_thousands=True),
    Field("vessel_type", "text", "type, ship type, 선종, 선박용도, 선박종류", gist=_is_barge),
    Field(
        "loading",
        "choice",
        "load condition, loading condition, 적재상태",
        {
            "loaded": "laden, full, 만재, 만선, 적재",
            "ballast": "ballasted, in ballast, light, empty, 공선, 경하",
        },
    ),
    Field("speed_knots", "number", "transit speed, 속력, 속도"),
    Field("lane", "text", "항로"),
    Field("name", "text", "vessel name, ship name, vessel, ship, label, 선명, 선박명"),
)

CLASSES = TableSpec(
    (
        *VESSEL_FIELDS,
        Field(
            "n_per_year",
            "number",
            "n, n yr, n year, per year, annual transits, annual count, annual frequency, frequency, "
            + ", ".join(
                f"{what} {per}"
                for what in ("transits", "passages", "trips", "movements", "ships", "vessels", "number", "count")
                for per in ("per year", "a year", "year", "yr")
            )
            + ", 연간통행량, 연간통항량, 연간통항척수, 연간척수, 연간운항횟수, 연간통항횟수",
            loose_units=f"per_year 1_yr 1_year 척_년 회_년 {_COUNTED_IN}",
        ),
        Field(
            "transits",
            "number",
            "count, passages, trips, movements, number of transits, 척수, 통행량, 통항량, 통항척수, 운항횟수",
            loose_units=_COUNTED_IN,
        ),
        # A class may go "both ways", so any word is taken here.
        Field("direction", "text", "입출", gist=lambda text: _DIRECTION.vocabulary.get(compact(text))),
        _PORT,
        Field("ballast_share", "share", "share in ballast, 공선비율"),
        Field("ballast_draught_m", "number", "ballast draft, light draught, light draft, 공선흘수"),
        Field("ballast_displacement_t", "number", "light displacement, empty displacement"),
    ),
    required=(("n_per_year", "transits"), ("dwt_t", "gt", "loa_m", "displacement_t")),
    settings_key="traffic",
)

_CLOCKS = "utc kst local lt"

CALLS = TableSpec(
    (
        *VESSEL_FIELDS,
        Field("calls", "number", "count, number of calls, transits, trips, movements", loose_units=_COUNTED_IN),
        _DIRECTION,
        _PORT,
        Field(
            "report",
            "choice",
            "report status, 구분, 신고구분",
            {"final": "최종", "first": "initial, 최초", "amended": "changed, 변경"},
        ),
        Field(
            "date",
            "time",
            "datetime, timestamp, call date, transit date, transit time, 일시, 일자, 날짜, 입출항일시",
            loose_units=_CLOCKS,
        ),
        Field(
            "arrival",
            "time",
            "arrival date, arrival time, arrived, ata, 입항일시, 입항일, 입항일자",
            loose_units=_CLOCKS,
        ),
        Field(
            "departure",
            "time",
            "departure date, departure time, departed, atd, 출항일시, 출항일, 출항일자",
            loose_units=_CLOCKS,
        ),
    ),
    required=(("gt", "dwt_t", "loa_m", "displacement_t"),),
    settings_key="traffic",
)

HEIGHTS = ["bow_height_m", "deckhouse_height_m", "air_draught_m"]
"""A vessel's heights above the water, from the lowest to the highest."""
SIZES = ["dwt_t", "gt", "displacement_t", "loa_m"]

NO_SIZE = "no tonnage or length, so the result leaves these calls out"
MOST_SIZELESS = 0.05
"""At most this fraction of the calls may be set aside for having no size. With more, each such call is an error."""


def without_heights(spec: TableSpec) -> TableSpec:
    """Return a kind of table whose heights are not read. A study without spans is not refused for their faults."""
    required = tuple(tuple(name for name in group if name not in HEIGHTS) for group in spec.required)
    heights = tuple(item for item in spec.fields if item.name in HEIGHTS)
    others = tuple(item for item in spec.fields if item.name not in HEIGHTS)
    return replace(spec, fields=others, required=required, passed_over=heights)


def read_traffic(files: Sequence[InputFile], settings: Traffic, with_heights: bool = False) -> Dataset:
    """Return one row for each class or call that counts, with `vessel_type` as `ship` or `barge`."""
    spec = CALLS if settings.format == "calls" else CLASSES
    dataset = read_tables(files, spec if with_heights else without_heights(spec), settings, wanted=settings.filter)
    if not with_heights:
        dataset.frame[HEIGHTS] = float("nan")
    kinds = dataset.frame["vessel_type"]
    barges = [kind for kind in kinds.dropna().unique() if _is_barge(kind)]
    dataset.frame["stated_type"] = kinds
    dataset.frame["vessel_type"] = kinds.isin(barges).map({True: "barge", False: "ship"})
    if kinds.notna().any():
        dataset.notes.append(f"Types read as barge tows: {', '.join(barges) or 'none'}. Every other type is a ship.")
    _read_directions(dataset)
    if settings.format == "calls":
        _select_calls(dataset, settings)
    else:
        _check_period_of_classes(dataset, settings)
    _check_several_ports(dataset, settings)
    return dataset


def _read_directions(dataset: Dataset) -> None:
    """Make each direction `in` or `out`. A compass direction is kept too, since it says which side that is."""
    frame, vocabulary = dataset.frame, _DIRECTION.vocabulary
    stated = frame["direction"].dropna().unique()
    meaning = frame["direction"].map({text: vocabulary.get(compact(text)) for text in stated}).astype("str")
    frame["compass"] = meaning.where(meaning.isin(_IN_OR_OUT))
    frame["direction"] = meaning.replace(_IN_OR_OUT)
    if unknown := [quoted(text) for text in stated if compact(text) not in vocabulary]:
        dataset.notes.append(
            f"Half of the transits go each way in the rows whose direction is {', '.join(unknown[:5])}."
        )


def _check_several_ports(dataset: Dataset, settings: Traffic) -> None:
    """Raise a caveat if the rows are of several ports, and the study's filter does not choose among them."""
    ports = dataset.frame["port"].value_counts()
    headers = [headers["port"] for headers in dataset.headers.values() if "port" in headers]
    is_filtered = not {"port", *map(compact, headers)}.isdisjoint(map(compact, settings.filter))
    if len(set(map(compact, ports.index))) > 1 and not is_filtered:
        named = ", ".join(f"{quoted(port)} ({counted(rows, 'row')})" for port, rows in ports.head(5).items())
        cause = (
            f"The traffic is of {len(ports):,} ports, and every row is taken to pass the bridge: {named}. "
            "Nothing shows which of these ports, if any, lie behind the bridge."
        )
        setting = f"Name those ports, as in traffic.filter = {{ {quoted(headers[0])} = [{quoted(ports.index[0])}] }}."
        dataset.findings.append(Caveat(cause, topic="several_ports", setting=setting))


def _check_period_of_classes(dataset: Dataset, settings: Traffic) -> None:
    """Refuse counts that have no period, and warn of yearly numbers that have one."""
    for file, headers in dataset.headers.items():
        if "transits" in headers and "n_per_year" not in headers and not settings.period_start:
            cause = (
                "the time that these counts cover is not stated. Name the column n_per_year, "
                "or give traffic.period_start and traffic.period_end."
            )
            dataset.findings.append(Finding(cause, file, column=headers["transits"]))
        elif "n_per_year" in headers and settings.period_start:
            cause = "the period does not scale a yearly number. If it should, name the column transits."
            dataset.findings.append(Finding(cause, file, column=headers["n_per_year"], severity="warning"))


def _select_calls(dataset: Dataset, settings: Traffic) -> None:
    """Give each call its time and its number of transits, and set aside those that do not count."""
    frame = dataset.frame
    has_both_directions = frame["direction"].nunique() > 1
    for file, headers in dataset.headers.items():
        if "direction" not in headers and settings.transits_per_row is None:
            cause = (
                "there is no direction column, so a row may be one passage or a call in and out. "
                "Set traffic.transits_per_row to 1 or 2."
            )
            dataset.findings.append(Finding(cause, file))
        elif "direction" in headers and has_both_directions and settings.transits_per_row not in (None, 1):
            cause = "the list holds both directions, so each row is one transit. Remove traffic.transits_per_row."
            dataset.findings.append(Finding(cause, file, column=headers["direction"]))
        if not settings.period_start and not {"date", "arrival", "departure"} & set(headers):
            cause = "there is no date column. Give traffic.period_start and traffic.period_end."
            dataset.findings.append(Finding(cause, file))

    own = frame["departure"].where(frame["direction"] == "out", frame["arrival"])
    frame["time"] = frame["date"].fillna(own).fillna(frame["arrival"]).fillna(frame["departure"])
    frame["transits"] = (settings.transits_per_row or 1.0) * frame["calls"].where(dataset.has("calls"), 1)
    if settings.transits_per_row not in (None, 1):
        frame.loc[:, ["direction", "compass"]] = None  # The row stands for the way back too.
        for headers in dataset.headers.values():
            headers.pop("direction", None)
    dataset.put_aside(frame["report"].isin(["first", "amended"]), "not the final report of its call")
    _set_aside_sizeless(dataset)
    _warn_of_repeats(dataset)


def _set_aside_sizeless(dataset: Dataset) -> None:
    """Set aside a few calls of unknown size, with a caveat. A port's list writes an unknown size as a blank or a
    zero.
    """
    frame = dataset.frame
    sizes = [*SIZES, "beam_m", "draught_m", *HEIGHTS]
    if zeros := int((frame[sizes] == 0).sum().sum()):
        frame[sizes] = frame[sizes].mask(frame[sizes] == 0)
        dataset.notes.append(f"{counted(zeros, 'size')} of 0 in the calls read as unknown.")
    sizeless = frame[SIZES].isna().all(axis=1)
    if sizeless.sum() <= MOST_SIZELESS * len(frame) and not dataset.faulty:
        for file, rows in frame[sizeless].groupby("file", sort=False)["row"]:
            setting = "Give those calls a tonnage or a length."
            dataset.findings.append(set_aside_caveat(file, rows.tolist(), NO_SIZE, "unknown_sizes", setting))
        dataset.put_aside(sizeless, NO_SIZE, warn=False)


def _warn_of_repeats(dataset: Dataset) -> None:
    """Warn of equal rows. They are kept, since a ferry that is listed by day gives equal rows."""
    frame = dataset.frame
    repeats = frame[frame["time"].notna() & frame["name"].notna() & frame["content"].duplicated()]
    for file, rows in repeats.groupby("file", sort=False)["row"]:
        cause = f"{counted(len(rows), 'row')} the same as an earlier one ({listed(rows.tolist())}). Each is counted."
        dataset.findings.append(Finding(f"{cause} Do the exports overlap?", file, severity="warning"))
