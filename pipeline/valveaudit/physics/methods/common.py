"""What the makers' formulas share."""

import polars as pl
from polars import col as c

from valveaudit.physics.symbols import GAS, GAS_GRAVITY, LIQUID, STEAM
from valveaudit.physics.viscous import TURBULENT_REYNOLDS

# None of the formulas corrects for viscosity. The US guide puts their limit at 40 cSt.
_VISCOUS = (c.kinematic_viscosity >= 40) & (c.reynolds < TURBULENT_REYNOLDS)
THIN_LIQUID = LIQUID & ~_VISCOUS.fill_null(False)
KNOWN_GAS = GAS & c.molar_mass.is_not_null() & c.t1.is_not_null()
SUBCRITICAL_STEAM = STEAM & c.superheat.is_not_null()
SINGLE_STAGE = (c.stages <= 1).fill_null(True)

TONNES = c.mass_flow / 1000  # t/h
FLOWING_GRAVITY = GAS_GRAVITY * 288 / c.t1
# A maker prints one gas formula for standard volume and one for mass; they differ by 1 %.
BY_STANDARD_VOLUME = c.flow_kind == "molar"
NO_FITTINGS = pl.lit(1.0)

# Steam chokes at half the inlet pressure. A liquid keeps the IEC verdict: these formulas have none.
HALF_INLET_CHOKE = {
    "choke_dp": pl.when(STEAM).then(c.p1 / 2).otherwise(c.choke_dp),
    "choked": pl.when(STEAM).then(c.p2 <= c.p1 / 2).otherwise(c.choked),
    "fp": NO_FITTINGS,
}
