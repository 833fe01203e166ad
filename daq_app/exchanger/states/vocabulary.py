"""What laboratories call the columns of a table of states."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from daq_app.exchanger.rig import END_CHANNELS, HEATER_POWER, MID_CHANNELS, SIDES, Rig
from daq_app.problems import LabWarning
from daq_app.tables import Column
from daq_app.tables.meanings.names import is_qualified, parted_words
from daq_app.tables.structure.fields import Field, split_suffix
from daq_app.tables.units import quantity_of

MASS_WORDS = tuple((word, "kg/s") for word in ("mass", "massflow", "m", "mdot", "massenstrom", "masico"))
# Hot, cold, in, out and flow, without accents.
_LANGUAGES = (
    (
        "warm heiss warmwasser",
        "kalt kaltwasser tk",
        "ein eintritt",
        "aus austritt",
        "durchfluss volumenstrom",
    ),
    ("caliente", "fria frio", "entrada", "salida", "caudal flujo"),
    ("quente", "fria frio", "entrada", "saida", "vazao"),
    ("chaud chaude", "froid froide", "entree", "sortie", "debit"),
    ("calda caldo", "fredda freddo", "ingresso", "uscita", "portata"),
    ("goraca goracej", "zimna zimnej", "wlot", "wylot", "przepływ strumien"),
)
_PASSAGES = {"tube": ("tube", "inner"), "annulus": ("annulus", "shell", "outer")}
_HEATER_WORDS = {
    "heaterpower",
    "heater",
    "heaters",
    "heating",
    "electric",
    "electrical",
    "elec",
    "el",
    "heizleistung",
    "pel",
}
_POWER_WORDS = {"p", "power", "leistung", "potencia", "potenza", "puissance", "moc"}
_STEAM_WORDS = ("steam", "dampf", "vapor", "vapour", "vapeur")
_AMBIENT_WORDS = {"ambient", "amb", "atmospheric", "atm", "barometric", "barometer", "baro", "room"}
_MID_WORDS = {"mid", "middle", "midpoint", "midway", "centre", "center", "mitte"}
_MATTERS = {
    r"cp\w?|specific heat|heat capacity|density|rho|fluid|medium": "the fluids",
    r"area|length|diameter|exchanger|hx|plates": "the exchanger and its size",
}


def _translations(side: str, meaning: int) -> tuple[str, ...]:
    pairs = (product(own[SIDES.index(side)].split(), own[meaning].split()) for own in _LANGUAGES)
    return tuple(dict.fromkeys(f"{first}_{second}" for some in pairs for first, second in some))


def _flow_column(side: str, rotameter: str, *more: str) -> Column:
    aliases = (rotameter, f"V_{side}", f"m_{side}", *more, *_translations(side, 4))
    return Column(f"{side}_flow", "l/h", aliases, False, ("kg/s",), unit_hints=MASS_WORDS)


STATE_COLUMNS = (
    *(
        Column(name, "°C", (f"T{index + 1}", *_translations(SIDES[index // 2], 2 + index % 2)))
        for index, name in enumerate(END_CHANNELS)
    ),
    _flow_column("hot", "RG"),
    _flow_column("cold", "RZ", "Vk"),
)
HEATER_COLUMN = Column(HEATER_POWER, "W", required=False)
DIRECTION_COLUMN = Column("flow", "", required=False, is_text=True)
EXCLUDED_COLUMN = Column("excluded", "", required=False, is_text=True)


STEAM_PRESSURE, AMBIENT_PRESSURE, DUTIES = "steam_pressure", "ambient_pressure", ("q_hot", "q_cold")
# Read only where `further_columns` or the user names them.
OPTIONAL = (
    HEATER_COLUMN,
    DIRECTION_COLUMN,
    EXCLUDED_COLUMN,
    *(Column(name, "°C", required=False) for name in MID_CHANNELS),
    *(Column(name, "W", required=False) for name in DUTIES),
    *(Column(name, "Pa", required=False) for name in (STEAM_PRESSURE, AMBIENT_PRESSURE)),
)


def wall_columns(count: int, rig: Rig | None = None) -> list[Column]:
    columns = [Column(f"wall_{number + 1}", "°C", required=False) for number in range(count)]
    return labelled(rig, columns) if rig else columns


def labelled(rig: Rig, columns: Sequence[Column] = STATE_COLUMNS) -> list[Column]:
    """The lab's own labels, which may well give T2 to another sensor than usual."""
    taken = {label.casefold() for label in rig.labels.values()}
    if columns is STATE_COLUMNS:
        columns = [*columns, *(column for column in OPTIONAL if column.name in rig.labels)]
    return [
        replace(
            column,
            aliases=(
                *filter(None, [rig.labels.get(column.name)]),
                *(alias for alias in column.aliases if alias.casefold() not in taken),
            ),
        )
        for column in columns
    ]


def with_steam(rig: Rig) -> list[Column]:
    """The one liquid needs no word for its side."""
    columns = []
    for column in labelled(rig):
        side, _, what = column.name.partition("_")
        if side == "cold":
            columns.append(replace(column, aliases=(*column.aliases, f"water_{what}", f"liquid_{what}")))
        elif column.name == "hot_in":
            names = (f"{word}_{part}" for word in _STEAM_WORDS for part in ("temperature", "in"))
            columns.append(replace(column, aliases=(*column.aliases, *names, "T_sat"), required=False))
    return columns


def names_steam(field: Field) -> bool:
    return any(word.startswith(_STEAM_WORDS) for word in parted_words(field.header))


def is_gauge(field: Field) -> tuple[bool, bool]:
    """With whether the header or the unit says so. Dials in psi and bar are mostly gauges."""
    said = {*parted_words(field.header), field.unit}
    gauge, absolute = (
        said & {"psig", "barg", "kPag", "gauge", "gage"},
        said & {"psia", "bara", "kPaa", "abs", "absolute"},
    )
    return bool(gauge or (not absolute and field.unit in ("psi", "bar"))), bool(gauge or absolute)


def by_passage(rig: Rig) -> list[Column]:
    """The state's columns, also under names such as “Shell in”, for which the rig says who flows where."""
    columns = []
    for column in labelled(rig):
        side, _, what = column.name.partition("_")
        places = _PASSAGES["tube" if (side == "hot") == (rig.hot_side == "tube") else "annulus"]
        columns.append(replace(column, aliases=(*column.aliases, *(f"{place}_{what}" for place in places))))
    return columns


def further_columns(unused: Sequence[Field]) -> dict[str, Field]:
    """Those that are told by a word and a unit together: Q hot is a flow in l/min, but a duty in W."""
    found: dict[str, list[Field]] = {}
    for field in unused:
        if name := _meaning(field):
            found.setdefault(name, []).append(field)
    return {name: fields[0] for name, fields in found.items() if len(fields) == 1}


def unit_of(field: Field) -> str:
    return _label_and_unit(field)[1]


def _label_and_unit(field: Field) -> tuple[str, str]:
    return (field.name, field.unit) if field.unit else split_suffix(field.header) or (field.name, "")


def _meaning(field: Field) -> str | None:
    label, unit = _label_and_unit(field)
    said, quantity = set(parted_words(label)), quantity_of(unit)
    if said and said <= {"excluded", "exclude"}:
        return EXCLUDED_COLUMN.name
    if field.kind != "number" or is_qualified(label):
        return None
    if quantity == "pressure":
        return (
            AMBIENT_PRESSURE if said & _AMBIENT_WORDS else STEAM_PRESSURE if _is_steams(field, said) else None
        )
    is_power = quantity == "power" or (not unit and said & {"power", "heaterpower", "heizleistung", "pel"})
    if is_power and (
        said & _HEATER_WORDS or (said & _POWER_WORDS and said <= {*_POWER_WORDS, "input", "in"})
    ):
        return HEATER_POWER
    if not (side := side_in(label)):
        return None
    if quantity == "temperature" or not unit:
        return f"{side}_mid" if said & _MID_WORDS else None
    return {"volume flow": f"{side}_flow", "mass flow": f"{side}_flow", "power": f"q_{side}"}.get(
        quantity or ""
    )


def _is_steams(field: Field, said: set[str]) -> bool:
    return names_steam(field) or said <= {"p", "pressure", "gauge", "abs", "absolute", "druck"}


def side_in(label: str) -> str | None:
    """The one stream that a header names, as in Q hot, Qc or dQhot/dt."""
    said = set(parted_words(label))
    sides = [side for side in SIDES if said & {side, side[0], f"{side[0]}w", f"dq{side}", f"dq{side[0]}"}]
    return sides[0] if len(sides) == 1 else None


def ignored_matters(unused: Sequence[Field]) -> Iterator[LabWarning]:
    """Columns about what only the rig file can say."""
    for pattern, matter in _MATTERS.items():
        fields = [
            str(field)
            for field in unused
            if field.kind != "empty" and re.search(rf"\b(?:{pattern})\b", " ".join(parted_words(field.name)))
            if quantity_of(field.unit) not in ("temperature", "volume flow", "mass flow")
        ]
        if fields:
            message = f"No result uses {', '.join(fields)}: {matter} are those of the rig file, in every row."
            yield LabWarning("column_ignored", message)
