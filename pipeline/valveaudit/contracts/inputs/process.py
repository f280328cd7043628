"""Input columns on the operating case and its fluid."""

from valveaudit.contracts import vocabulary as words
from valveaudit.contracts.column import TEXT, TIME, Column, Range, table
from valveaudit.contracts.inputs.common import (
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    PRESSURE,
    PRESSURE_OR_ZERO,
    also,
)

IDENTITY = table(
    Column(
        "tag",
        "The valve's tag number",
        TEXT,
        required=True,
        aliases=also(
            "tag no, tag name, tag id, valve tag, valve tag no, valve no, valve id, "
            "instrument tag, control valve tag, タグ, タグNo, タグ番号, 弁番号, 計器番号, "
            "messstelle"
        ),
    ),
    Column(
        "case",
        "Name of the operating case. Without this column rows are numbered",
        TEXT,
        aliases=also(
            "operating case, case name, process case, condition, operating condition, "
            "scenario, ケース, 運転条件, 条件, betriebsfall"
        ),
    ),
    Column(
        "timestamp",
        "Time of a historian reading",
        TIME,
        aliases=also("time, date time, reading time, sample time, 日時, 時刻, タイムスタンプ"),
    ),
    Column(
        "area",
        "Plant area or unit",
        TEXT,
        aliases=also("plant area, plant unit, process unit, エリア, 区域"),
    ),
    Column(
        "service",
        "What the valve does",
        TEXT,
        aliases=also("service description, duty, 用途, サービス"),
    ),
)
PROCESS = table(
    Column(
        "fluid",
        "Name of the fluid",
        TEXT,
        aliases=also(
            "process fluid, fluid name, medium, media, flowing media, flowing medium, "
            "process medium, 流体, 流体名"
        ),
    ),
    Column(
        "phase",
        "State at the inlet",
        TEXT,
        choices=words.PHASES,
        aliases=also("fluid state, fluid phase, state, 相, 状態, 流体状態"),
    ),
    Column(
        "flow",
        "Flow rate. Zero is a closed valve",
        quantity="flow",
        range=Range(high=1e12),
        aliases=also(
            "flow rate, mass flow, mass flow rate, volume flow, volumetric flow, "
            "volumetric flow rate, q, 流量, 容積流量, 重量流量, 質量流量, 体積流量, "
            "durchfluss"
        ),
    ),
    Column(
        "p1",
        "Inlet pressure",
        quantity="pressure",
        range=PRESSURE,
        required=True,
        aliases=also(
            "inlet pressure, inlet pressure p1, p1 inlet pressure, pressure in, p in, "
            "弁入口側圧力, 入口圧力, 入口側圧力, 一次側圧力, 一次圧力, vordruck"
        ),
    ),
    Column(
        "p2",
        "Outlet pressure",
        quantity="pressure",
        range=PRESSURE,
        aliases=also(
            "outlet pressure, outlet pressure p2, p2 outlet pressure, pressure out, p out, "
            "弁出口側圧力, 出口圧力, 出口側圧力, 二次側圧力, 二次圧力, nachdruck"
        ),
    ),
    Column(
        "dp",
        "Pressure drop, in place of p2",
        quantity="pressure_difference",
        aliases=also(
            "pressure drop, differential pressure, pressure difference, delta p, Δp, 差圧, "
            "弁差圧, 弁前後の差圧, バルブ差圧, differenzdruck"
        ),
    ),
    Column(
        "t1",
        "Inlet temperature",
        quantity="temperature",
        range=Range(0, 2500),
        aliases=also(
            "temperature, inlet temperature, operating temperature, fluid temperature, "
            "flowing temperature, process temperature, temperature in, 温度, 流体温度, "
            "入口温度, 弁入口側温度, temperatur"
        ),
    ),
    Column(
        "travel",
        "Measured travel",
        unit="%",
        range=Range(-10, 110, low_allowed=True),
        aliases=also("measured travel, valve position, opening, valve opening, 開度, 弁開度"),
    ),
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
    Column(
        "cv_datasheet",
        "The sheet's own required Cv, for comparison",
        range=NOT_NEGATIVE,
        aliases=also(
            "required cv, calculated cv, sizing cv, required valve cv, calculated valve cv, "
            "valve cv required, valve cv calculated, 必要Cv, 必要Cv値, 計算Cv, 計算Cv値, 所要Cv"
        ),
    ),
)
PROPERTIES = table(
    Column(
        "density",
        "Density at the inlet; of the liquid in two-phase flow",
        quantity="density",
        range=Range(0, 25_000),
        aliases=also("inlet density, fluid density, liquid density, rho, 密度, dichte"),
    ),
    Column(
        "specific_gravity",
        "Against water for a liquid, air for a gas",
        range=Range(0, 25),
        aliases=also("sg, sp gr, sp gravity, spec gravity, spec grav, relative density, gf, 比重"),
    ),
    Column(
        "vapor_pressure",
        "Vapour pressure at t1",
        quantity="property_pressure",
        range=PRESSURE_OR_ZERO,
        aliases=also(
            "pv, vapor pressure pv, saturation pressure, 蒸気圧, 飽和蒸気圧, 液体の蒸気圧, "
            "dampfdruck"
        ),
    ),
    Column(
        "critical_pressure",
        "Critical pressure",
        quantity="property_pressure",
        range=PRESSURE,
        aliases=also("pc, 臨界圧力"),
    ),
    Column(
        "critical_temperature",
        "Critical temperature",
        quantity="temperature",
        range=POSITIVE,
        aliases=also("臨界温度"),
    ),
    Column(
        "viscosity",
        "Dynamic or kinematic, by its unit",
        quantity="viscosity",
        range=POSITIVE,
        aliases=also("dynamic viscosity, kinematic viscosity, 粘度, 動粘度, viskosität"),
    ),
    Column(
        "molar_mass",
        "Molar mass",
        unit="kg/kmol",
        range=Range(1, 2000, low_allowed=True),
        aliases=also(
            "molecular weight, mol wt, mol weight, molecular wt, molecular mass, mw, 分子量"
        ),
    ),
    Column(
        "gamma",
        "Ratio of specific heats, or isentropic exponent",
        range=Range(1, 20),
        aliases=also(
            "cp/cv, k, specific heat ratio, specific heats ratio, ratio of specific heats, "
            "isentropic exponent, 比熱比"
        ),
    ),
    Column(
        "z",
        "Compressibility factor at the inlet",
        range=Range(0, 10),
        aliases=also("compressibility, compressibility factor, z factor, 圧縮係数"),
    ),
    Column(
        "sound_speed",
        "Speed of sound at the inlet",
        quantity="speed",
        range=Range(0, 10_000),
        aliases=also("speed of sound, sonic velocity, 音速"),
    ),
    Column(
        "vapor_fraction",
        "Vapour at the inlet, by mass",
        range=FRACTION,
        aliases=also("vapor mass fraction, steam quality, 乾き度"),
    ),
    Column(
        "vapor_density",
        "Density of the gas in two-phase flow",
        quantity="density",
        range=Range(0, 25_000),
    ),
)
