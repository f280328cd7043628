"""Reference figures of a valve: seat leakage, Av, loss coefficient and equivalent length."""

import polars as pl
from polars import col as c

from valveaudit.contracts.constants import PSI
from valveaudit.physics.symbols import (
    COMPRESSIBLE,
    GAS_GRAVITY,
    LIQUID,
    LIQUID_GRAVITY,
    exp,
    ln,
    lookup,
    root,
)

# TOMOE's flows for equivalent length: nominal size to L/min
TEST_FLOWS = {
    50: 800, 65: 900, 80: 1350, 100: 2100, 125: 3300, 150: 4800, 200: 8500, 250: 13000, 300: 19000,
}  # fmt: skip
# FCI 70-2
CLASS_SHARES = {"II": 0.005, "III": 0.001, "IV": 0.0001}
CLASS_V_ML_MIN = 5e-4  # of water, for each inch of port and psi
CLASS_VI_ML_MIN = {25: 0.15, 40: 0.3, 50: 0.45, 65: 0.6, 80: 0.9, 100: 1.7, 150: 4.0, 200: 6.75}

AV_REQUIRED = 24e-6 * c.cv_required
LOSS_COEFFICIENT = 21.38 * ((c.outlet_bore / 10) ** 2 / c.rated_cv) ** 2


# L = 8.5 D^4.87 / Q^1.85 · ΔP, with ΔP = (11.6 q / Cv)² across the open valve
_LENGTH_FACTORS = {dn: 8.5 * (11.6 * 0.06 * q) ** 2 / q**1.85 for dn, q in TEST_FLOWS.items()}
EQUIVALENT_LENGTH = (
    lookup(c.valve_nominal, _LENGTH_FACTORS) * exp(4.87 * ln(c.outlet_bore / 10)) / c.rated_cv**2
)


def seat_leak(cases: pl.LazyFrame) -> pl.LazyFrame:
    """TOMOE's formula, at the row's pressures."""
    leak_cv = c.seat_leak_ratio * c.rated_cv
    liquid = leak_cv / 11.6 * root(c.dp / LIQUID_GRAVITY)
    gas = 3.01 * leak_cv * root(c.dp * (c.p1 + c.p2) / (GAS_GRAVITY * c.t1))
    flow = pl.when(LIQUID).then(liquid).when(COMPRESSIBLE).then(gas)
    return cases.select(seat_leak_cv=leak_cv, seat_leak_m3_h=flow)


def class_leak(cases: pl.LazyFrame) -> pl.LazyFrame:
    """What the FCI 70-2 class allows. Class I has no limit."""
    drop = pl.coalesce(c.shutoff_dp, pl.when(c.dp > 0).then(c.dp)) / PSI
    return cases.select(
        class_leak_cv=lookup(c.leakage_class, CLASS_SHARES) * c.rated_cv,
        class_leak_ml_min=pl.when(c.leakage_class == "V")
        .then(CLASS_V_ML_MIN * c.port_size / 25.4 * drop)
        .when(c.leakage_class == "VI")
        .then(lookup(c.port_nominal, CLASS_VI_ML_MIN)),
    )
