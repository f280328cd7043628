"""The registry of input columns: operating cases, catalogues and waivers."""

from dataclasses import dataclass, replace

from valveaudit.contracts import vocabulary as words
from valveaudit.contracts.column import DATE, TEXT, TIME, Column, Range, Table, table

# Upper bounds lie far beyond any plant. They catch unit slips and sentinel values.
POSITIVE = Range(0, 1e9)
NOT_NEGATIVE = Range(0, 1e9, low_allowed=True)
FACTOR = Range(0, 1)
FRACTION = Range(0, 1, low_allowed=True)
PRESSURE = Range(0, 1e6)
PRESSURE_OR_ZERO = Range(0, 1e6, low_allowed=True)
SIZE = Range(1, 10_000, low_allowed=True)

IDENTITY = table(
    Column("tag", "The valve's tag number", TEXT, required=True),
    Column("case", "Name of the operating case. Without this column rows are numbered", TEXT),
    Column("timestamp", "Time of a historian reading", TIME),
    Column("area", "Plant area or unit", TEXT),
    Column("service", "What the valve does", TEXT),
)
PROCESS = table(
    Column("fluid", "Name of the fluid", TEXT),
    Column("phase", "State at the inlet", TEXT, choices=words.PHASES),
    Column("flow", "Flow rate. Zero is a closed valve", quantity="flow", range=Range(high=1e12)),
    Column("p1", "Inlet pressure", quantity="pressure", range=PRESSURE, required=True),
    Column("p2", "Outlet pressure", quantity="pressure", range=PRESSURE),
    Column("dp", "Pressure drop, in place of p2", quantity="pressure_difference"),
    Column("t1", "Inlet temperature", quantity="temperature", range=Range(0, 2500)),
    Column("travel", "Measured travel", unit="%", range=Range(-10, 110, low_allowed=True)),
    Column(
        "heated_water_flow",
        "Water that the steam heats, in place of flow",
        quantity="flow",
        range=NOT_NEGATIVE,
    ),
    Column(
        "temperature_rise",
        "Temperature rise of the heated water",
        quantity="temperature_difference",
        range=Range(0, 400),
    ),
    Column("cv_datasheet", "The sheet's own required Cv, for comparison", range=NOT_NEGATIVE),
)
PROPERTIES = table(
    Column(
        "density",
        "Density at the inlet; of the liquid in two-phase flow",
        quantity="density",
        range=Range(0, 25_000),
    ),
    Column("specific_gravity", "Against water for a liquid, air for a gas", range=Range(0, 25)),
    Column(
        "vapor_pressure",
        "Vapour pressure at t1",
        quantity="property_pressure",
        range=PRESSURE_OR_ZERO,
    ),
    Column("critical_pressure", "Critical pressure", quantity="property_pressure", range=PRESSURE),
    Column("critical_temperature", "Critical temperature", quantity="temperature", range=POSITIVE),
    Column("viscosity", "Dynamic or kinematic, by its unit", quantity="viscosity", range=POSITIVE),
    Column("molar_mass", "Molar mass", unit="kg/kmol", range=Range(1, 2000, low_allowed=True)),
    Column("gamma", "Ratio of specific heats, or isentropic exponent", range=Range(1, 20)),
    Column("z", "Compressibility factor at the inlet", range=Range(0, 10)),
    Column("sound_speed", "Speed of sound at the inlet", quantity="speed", range=Range(0, 10_000)),
    Column("vapor_fraction", "Vapour at the inlet, by mass", range=FRACTION),
    Column(
        "vapor_density",
        "Density of the gas in two-phase flow",
        quantity="density",
        range=Range(0, 25_000),
    ),
)
VALVE = table(
    Column("style", "Body and trim style, for typical factors", TEXT, choices=words.STYLES),
    Column("model", "Maker's model, as in the catalogue", TEXT),
    Column("valve_size", "Nominal size of the valve", quantity="nominal_size", range=SIZE),
    Column("rated_cv", "Cv at full travel", range=POSITIVE),
    Column("rated_kv", "Kv at full travel, in place of rated_cv", range=POSITIVE),
    Column("characteristic", "Inherent characteristic", TEXT, choices=words.CHARACTERISTICS),
    Column("rangeability", "Largest to smallest controllable Cv", range=Range(1, 1e5)),
    Column("fl", "Liquid pressure recovery factor FL", range=FACTOR),
    Column("xt", "Pressure drop ratio factor xT", range=Range(0, 1.5)),
    Column("fd", "Valve style modifier Fd", range=FACTOR),
    Column("kc", "Cavitation coefficient Kc", range=FACTOR),
    Column("xfz", "Pressure ratio xFz at which cavitation noise starts", range=FACTOR),
    Column("a_eta", "Acoustic efficiency exponent Aη", range=Range(-10, -1)),
    Column("strouhal", "Strouhal number of the peak frequency", range=FACTOR),
    Column("stages", "Number of trim stages", range=Range(0, 100, whole=True)),
    Column("acoustic_efficiency", "η of TOMOE's gas noise formula", range=FACTOR),
)
PNEUMATIC = table(
    Column("sonic_conductance", "ISO 6358 conductance C", unit="dm3/(s.bar)", range=POSITIVE),
    Column("critical_pressure_ratio", "ISO 6358 ratio b", range=Range(0, 0.99, low_allowed=True)),
    Column("effective_area", "Effective area S, in place of C", quantity="area", range=POSITIVE),
)
PIPE = table(
    Column("pipe_size", "Nominal size of both pipes", quantity="nominal_size", range=SIZE),
    Column("schedule", "Schedule of both pipes", TEXT),
    Column("pipe_in_size", "Nominal size upstream", quantity="nominal_size", range=SIZE),
    Column("pipe_out_size", "Nominal size downstream", quantity="nominal_size", range=SIZE),
    Column("pipe_in_schedule", "Schedule upstream", TEXT),
    Column("pipe_out_schedule", "Schedule downstream", TEXT),
    Column("pipe_in_id", "Exact bore upstream", quantity="length", range=SIZE),
    Column("pipe_out_id", "Exact bore downstream", quantity="length", range=SIZE),
    Column("pipe_wall", "Exact wall downstream", quantity="length", range=Range(0.1, 300)),
    Column("pipe_density", "Density of the wall", quantity="density", range=Range(500, 25_000)),
    Column(
        "discharge",
        "Where the valve discharges, for TOMOE's gas noise",
        TEXT,
        choices=("pipe", "atmosphere"),
    ),
)
CONSTRUCTION = table(
    Column("body_material", "Body material", TEXT),
    Column("seal_material", "Seal material", TEXT),
    Column("seat", "Kind of seat, such as replaceable or vulcanized rubber", TEXT),
    Column("flange", "Flange rating, such as JIS 10K or Class 150", TEXT),
    Column("max_pressure", "Pressure rating of the body", quantity="pressure", range=PRESSURE),
    Column("leakage_class", "FCI 70-2 class", TEXT, choices=words.LEAKAGE_CLASSES),
    Column("seat_leak_ratio", "TOMOE's seat leak as a fraction of rated Cv", range=FRACTION),
    Column("port_size", "Seat port diameter, for leakage", quantity="length", range=SIZE),
    Column(
        "shutoff_dp",
        "Pressure difference across the closed valve",
        quantity="pressure_difference",
        range=PRESSURE_OR_ZERO,
    ),
    Column(
        "max_shutoff_dp",
        "Largest difference the valve can close against",
        quantity="pressure_difference",
        range=PRESSURE,
    ),
)
OVERRIDES = table(
    Column("method", "Sizing method for this row", TEXT, choices=words.METHODS),
    Column("noise_limit", "Noise limit for this row", unit="dB(A)", range=Range(0, 200)),
    Column("velocity_limit", "Velocity limit for this row", quantity="speed", range=POSITIVE),
)
GROUPS = {
    "Identity": IDENTITY,
    "Process": PROCESS,
    "Properties": PROPERTIES,
    "Valve": VALVE,
    "Pneumatic valve": PNEUMATIC,
    "Pipe": PIPE,
    "Construction": CONSTRUCTION,
    "Per row overrides": OVERRIDES,
}
INPUTS: Table = {name: column for group in GROUPS.values() for name, column in group.items()}


@dataclass(frozen=True)
class TableKind:
    """A kind of table that the reader can be asked for."""

    name: str
    columns: Table
    one_of: tuple[tuple[str, ...], ...] = ()
    """Groups of columns of which the table needs at least one."""


CASES = TableKind("valve list", INPUTS, one_of=(("flow", "heated_water_flow"), ("p2", "dp")))
REGISTER = TableKind("register", INPUTS | {"p1": replace(INPUTS["p1"], required=False)})
CATALOG = TableKind(
    "catalogue",
    table(
        replace(VALVE["model"], required=True),
        VALVE["style"],
        replace(VALVE["valve_size"], required=True),
        Column(
            "travel_pct",
            "Travel at this point",
            unit="%",
            range=Range(0, 100, low_allowed=True),
            required=True,
        ),
        Column("cv", "Cv at this travel", range=NOT_NEGATIVE, required=True),
        *(VALVE[name] for name in ("fl", "xt", "fd", "kc")),
    ),
)
WAIVERS = TableKind(
    "waiver list",
    table(
        IDENTITY["tag"],
        Column("code", "The finding to waive", TEXT, choices=tuple(words.CODES), required=True),
        Column("case", "The case to waive it in; blank for all", TEXT),
        Column("reason", "Why the finding is accepted", TEXT, required=True),
        Column("expiry", "Last day on which the waiver holds", DATE, required=True),
        Column("worst_value", "Worst value accepted, in the unit of the finding's value"),
    ),
)
