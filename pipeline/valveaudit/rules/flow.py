"""Choking, viscosity, velocity and noise."""

import polars as pl
from polars import col as c

from valveaudit.contracts.vocabulary import Severity
from valveaudit.physics.symbols import COMPRESSIBLE, GAS, LIQUID, STEAM
from valveaudit.rules.rule import Amount, Rule

NOISE_LIMIT = pl.coalesce(c.noise_limit, c.limit_noise_dba)
_SEVERE_NOISE = pl.max_horizontal(NOISE_LIMIT, c.limit_noise_severe_dba)
_TO_SHED = c.noise - NOISE_LIMIT

# The most that each of TOMOE's measures against gas noise can shed, in dB
_MEASURES = {
    "a wall twice as thick": 5,
    "a low-noise rotary valve": 10,
    "a resistance plate": 15,
    "a low-noise globe valve": 30,
}


def _measures() -> pl.Expr:
    def reaching(needed: int) -> str:
        enough = (f"{name} (up to {db} dB)" for name, db in _MEASURES.items() if db >= needed)
        return "fit " + " or ".join(enough)

    texts = [
        *map(reaching, _MEASURES.values()),
        "no one measure does that, so add plates and lagging to a low-noise globe valve",
        "end the cavitation or lower the drop; lagging only hides it",
    ]
    too_weak = pl.sum_horizontal(_TO_SHED.gt(most) for most in _MEASURES.values())
    return pl.lit(pl.Series(texts)).gather(pl.when(LIQUID).then(len(texts) - 1).otherwise(too_weak))


def _noise(level: str, severity: Severity, when: pl.Expr, limit: pl.Expr) -> Rule:
    return Rule(
        f"Noise, {level.lower()}",
        "NOISE",
        severity,
        level=level,
        when=when,
        column="noise_dba",
        value=c.noise,
        limit=limit,
        unit="dB(A)",
        message="Predicted noise is {value}, above {limit}.",
        remedy="Shed {excess}: {measures}.",
        fields={"excess": Amount((_TO_SHED * 10).ceil() / 10, "dB"), "measures": _measures()},
    )


_TOMOE = c.method == "tomoe"
_SPEED_LIMIT = c.velocity_limit.fill_null(
    pl.when(LIQUID & (c.seat_kind == "replaceable_rubber"))
    .then(c.limit_replaceable_seat_m_s)
    .when(LIQUID & (c.seat_kind == "vulcanized_rubber"))
    .then(c.limit_vulcanized_seat_m_s)
    .when(LIQUID)
    .then(c.limit_liquid_velocity_m_s)
    .when(_TOMOE & GAS)
    .then(c.limit_tomoe_gas_m_s)
    .when(_TOMOE & STEAM & c.superheated)
    .then(c.limit_tomoe_superheated_steam_m_s)
    .when(_TOMOE & STEAM)
    .then(c.limit_tomoe_saturated_steam_m_s)
)
_BY_SPEED = LIQUID | _TOMOE | c.velocity_limit.is_not_null()


def _velocity(
    name: str, applies: pl.Expr, column: str, value: pl.Expr, limit: pl.Expr, unit: str
) -> Rule:
    return Rule(
        name,
        "VELOCITY",
        "warning",
        applies=c.flowing & applies,
        when=value > limit,
        column=column,
        value=value,
        limit=limit,
        unit=unit,
        message=name + " is {value}, above {limit}.",
        remedy="Fit a body with an outlet of at least {bore}.",
        fields={"bore": Amount(c.valve_size * (value / limit).sqrt(), "mm", "up")},
    )


RULES = (
    Rule(
        "Drop against choking",
        "CHOKED",
        "info",
        applies=c.flowing & ~LIQUID,
        when=c.choked,
        column="choked",
        value=c.dp,
        limit=c.choke_dp,
        unit="kPa",
        message="The flow is choked: the drop of {value} is past {limit}.",
        remedy="A lower p2 passes no more flow. Check noise and outlet velocity.",
    ),
    Rule(
        "Valve Reynolds number",
        "NON_TURBULENT",
        "info",
        applies=c.flowing & (LIQUID | COMPRESSIBLE),
        when=c.reynolds < c.limit_min_reynolds,
        column="reynolds",
        value=c.reynolds,
        limit=c.limit_min_reynolds,
        message="The valve Reynolds number is {value}, below {limit}.",
        remedy="Cv is less certain in non-turbulent flow. Confirm the viscosity and keep a margin.",
    ),
    Rule(
        "Outlet against inlet pressure",
        "PRESSURE_RATIO",
        "warning",
        applies=c.flowing & LIQUID & (c.method == "fci"),
        when=c.p2 < c.p1 * c.limit_min_pressure_ratio,
        column="p2",
        value=c.p2,
        limit=c.p1 * c.limit_min_pressure_ratio,
        unit="kPaa",
        message="p2 is {value}, below the US guide's floor of {limit} against cavitation.",
        remedy="Raise p2, or share the drop among valves in series.",
    ),
    _noise("HIGH", "warning", (c.noise > NOISE_LIMIT) & (c.noise <= _SEVERE_NOISE), NOISE_LIMIT),
    _noise("SEVERE", "error", c.noise > _SEVERE_NOISE, _SEVERE_NOISE),
    _velocity(
        "Outlet velocity", _BY_SPEED, "velocity_valve_m_s", c.velocity_valve, _SPEED_LIMIT, "m/s"
    ),
    _velocity("Outlet Mach number", ~_BY_SPEED, "mach_valve", c.mach_valve, c.limit_mach, ""),
)
