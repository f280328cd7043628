"""Input columns on the valve and its pipes."""

from valveaudit.contracts import vocabulary as words
from valveaudit.contracts.column import TEXT, Column, Range, table
from valveaudit.contracts.inputs.common import (
    FACTOR,
    FRACTION,
    POSITIVE,
    PRESSURE,
    PRESSURE_OR_ZERO,
    SIZE,
    also,
)

VALVE = table(
    Column(
        "style",
        "Body and trim style, for typical factors",
        TEXT,
        choices=words.STYLES,
        aliases=also("body style, body type, valve type, valve style, 弁形式, 弁種, 弁種類"),
    ),
    Column(
        "model",
        "Maker's model, as in the catalogue",
        TEXT,
        aliases=also("model no, valve model, 型式, 弁型式, 型番"),
    ),
    Column(
        "valve_size",
        "Nominal size of the valve",
        quantity="nominal_size",
        range=SIZE,
        aliases=also(
            "body size, size, nominal size, valve nominal size, dn, nps, 弁呼び径, 呼び径, "
            "口径, バルブ口径, 弁口径, nennweite"
        ),
    ),
    Column(
        "rated_cv",
        "Cv at full travel",
        range=POSITIVE,
        aliases=also(
            "rated cv, trim cv, valve cv, selected cv, rated valve cv, valve cv rated, "
            "valve cv selected, cv100, cvs, 定格Cv, 定格Cv値, 全開Cv値"
        ),
    ),
    Column(
        "rated_kv",
        "Kv at full travel, in place of rated_cv",
        range=POSITIVE,
        aliases=also("rated kv, kvs, kv100, 定格Kv, 定格Kv値"),
    ),
    Column(
        "characteristic",
        "Inherent characteristic",
        TEXT,
        choices=words.CHARACTERISTICS,
        aliases=also(
            "flow characteristic, trim characteristic, inherent characteristic, 流量特性, "
            "特性, kennlinie"
        ),
    ),
    Column(
        "rangeability",
        "Largest to smallest controllable Cv",
        range=Range(1, 1e5),
        aliases=also("レンジアビリティ"),
    ),
    Column(
        "fl",
        "Liquid pressure recovery factor FL",
        range=FACTOR,
        aliases=also("pressure recovery factor, recovery factor, 圧力回復係数"),
    ),
    Column(
        "xt",
        "Pressure drop ratio factor xT",
        range=Range(0, 1.5),
        aliases=also("pressure drop ratio factor"),
    ),
    Column("fd", "Valve style modifier Fd", range=FACTOR, aliases=also("valve style modifier")),
    Column(
        "kc",
        "Cavitation coefficient Kc",
        range=FACTOR,
        aliases=also("cavitation coefficient, キャビテーション係数"),
    ),
    Column("xfz", "Pressure ratio xFz at which cavitation noise starts", range=FACTOR),
    Column("a_eta", "Acoustic efficiency exponent Aη", range=Range(-10, -1)),
    Column("strouhal", "Strouhal number of the peak frequency", range=FACTOR),
    Column(
        "stages",
        "Number of trim stages",
        range=Range(0, 100, whole=True),
        aliases=also("no of stages, trim stages, 段数"),
    ),
    Column(
        "acoustic_efficiency",
        "η of TOMOE's gas noise formula",
        range=FACTOR,
        aliases=also("音響効率係数"),
    ),
)
PNEUMATIC = table(
    Column(
        "sonic_conductance",
        "ISO 6358 conductance C",
        unit="dm3/(s.bar)",
        range=POSITIVE,
        aliases=also("音速コンダクタンス"),
    ),
    Column(
        "critical_pressure_ratio",
        "ISO 6358 ratio b",
        range=Range(0, 0.99, low_allowed=True),
        aliases=also("臨界圧力比"),
    ),
    Column(
        "effective_area",
        "Effective area S, in place of C",
        quantity="area",
        range=POSITIVE,
        aliases=also("有効断面積"),
    ),
)
PIPE = table(
    Column(
        "pipe_size",
        "Nominal size of both pipes",
        quantity="nominal_size",
        range=SIZE,
        aliases=also("line size, piping size, nominal pipe size, 配管呼び径, 配管口径, 配管サイズ"),
    ),
    Column(
        "schedule",
        "Schedule of both pipes",
        TEXT,
        aliases=also("pipe schedule, line schedule, スケジュール"),
    ),
    Column(
        "pipe_in_size",
        "Nominal size upstream",
        quantity="nominal_size",
        range=SIZE,
        aliases=also(
            "inlet pipe size, inlet line size, line size inlet, pipe size inlet, 入口側配管呼び径"
        ),
    ),
    Column(
        "pipe_out_size",
        "Nominal size downstream",
        quantity="nominal_size",
        range=SIZE,
        aliases=also(
            "outlet pipe size, outlet line size, line size outlet, pipe size outlet, "
            "出口側配管呼び径"
        ),
    ),
    Column(
        "pipe_in_schedule",
        "Schedule upstream",
        TEXT,
        aliases=also("inlet schedule, inlet pipe schedule, inlet line schedule"),
    ),
    Column(
        "pipe_out_schedule",
        "Schedule downstream",
        TEXT,
        aliases=also("outlet schedule, outlet pipe schedule, outlet line schedule"),
    ),
    Column(
        "pipe_in_id",
        "Exact bore upstream",
        quantity="length",
        range=SIZE,
        aliases=also("inlet pipe id"),
    ),
    Column(
        "pipe_out_id",
        "Exact bore downstream",
        quantity="length",
        range=SIZE,
        aliases=also("outlet pipe id"),
    ),
    Column(
        "pipe_wall",
        "Exact wall downstream",
        quantity="length",
        range=Range(0.1, 300),
        aliases=also("wall thickness, pipe wall thickness, 肉厚"),
    ),
    Column("pipe_density", "Density of the wall", quantity="density", range=Range(500, 25_000)),
    Column(
        "discharge",
        "Where the valve discharges, for TOMOE's gas noise",
        TEXT,
        choices=("pipe", "atmosphere"),
    ),
)
CONSTRUCTION = table(
    Column("body_material", "Body material", TEXT, aliases=also("本体材質, 弁箱材質")),
    Column("seal_material", "Seal material", TEXT, aliases=also("シール材質")),
    Column(
        "seat",
        "Kind of seat, such as replaceable or vulcanized rubber",
        TEXT,
        aliases=also("seat type"),
    ),
    Column(
        "flange",
        "Flange rating, such as JIS 10K or Class 150",
        TEXT,
        aliases=also("flange rating, フランジ規格"),
    ),
    Column(
        "max_pressure",
        "Pressure rating of the body",
        quantity="pressure",
        range=PRESSURE,
        aliases=also("max allowable pressure, mawp, 最高使用圧力"),
    ),
    Column(
        "leakage_class",
        "FCI 70-2 class",
        TEXT,
        choices=words.LEAKAGE_CLASSES,
        aliases=also("shutoff class, seat leakage class, leak class, seat leakage, 漏れクラス"),
    ),
    Column("seat_leak_ratio", "TOMOE's seat leak as a fraction of rated Cv", range=FRACTION),
    Column(
        "port_size",
        "Seat port diameter, for leakage",
        quantity="length",
        range=SIZE,
        aliases=also("port diameter, seat diameter"),
    ),
    Column(
        "shutoff_dp",
        "Pressure difference across the closed valve",
        quantity="pressure_difference",
        range=PRESSURE_OR_ZERO,
        aliases=also(
            "shutoff dp, shutoff pressure drop, pressure drop shutoff, "
            "shutoff differential pressure, close off dp, 締切差圧"
        ),
    ),
    Column(
        "max_shutoff_dp",
        "Largest difference the valve can close against",
        quantity="pressure_difference",
        range=PRESSURE,
    ),
)
OVERRIDES = table(
    Column(
        "method",
        "Sizing method for this row",
        TEXT,
        choices=words.METHODS,
        aliases=also("sizing method"),
    ),
    Column(
        "noise_limit",
        "Noise limit for this row",
        unit="dB(A)",
        range=Range(0, 200),
        aliases=also("max noise, allowable noise, 許容騒音"),
    ),
    Column("velocity_limit", "Velocity limit for this row", quantity="speed", range=POSITIVE),
)
