"""A substance's published temperature correlations, from the data banks of `chemicals`.

Each is a function of kelvin that returns SI units, and NaN outside its stated range.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import e, inf, nan

import chemicals
from chemicals import heat_capacity, vapor_pressure, viscosity, volume
from chemicals.dippr import EQ101, EQ102, EQ105
from scipy.constants import R, atm

# Sources disagree on melting and critical points by a few kelvin, and end their ranges there.
RANGE_SLACK = 3.0
# Many heat capacity fits start at 298 K, above most plant temperatures, and cp changes slowly.
CP_SLACK = 50.0


@dataclass(frozen=True)
class Correlation:
    function: Callable[[float], float] = lambda _: nan
    low: float = 0.0
    high: float = 0.0

    def __call__(self, t: float) -> float:
        return self.function(t) if self.low - RANGE_SLACK <= t <= self.high else nan


def best_vapor_pressure(cas: str) -> Correlation:
    """The widest correlation of those that boil within 10 % of one atmosphere."""
    boiling = chemicals.Tb(cas)
    sound = [c for c in _vapor_pressures(cas) if not abs(c(boiling) / atm - 1) > 0.1]
    return _widest(sound, cas)


def best_liquid_density(cas: str, molar_mass: float) -> Correlation:
    return _widest(list(_liquid_densities(cas, molar_mass)), cas)


def best_liquid_viscosity(cas: str) -> Correlation:
    return _widest(list(_liquid_viscosities(cas)), cas)


def best_gas_viscosity(cas: str) -> Correlation:
    """At low pressure."""
    if cas not in viscosity.mu_data_Perrys_8E_2_312.index:
        return Correlation()
    r = viscosity.mu_data_Perrys_8E_2_312.loc[cas]
    terms = r[["C1", "C2", "C3", "C4"]].tolist()
    return Correlation(lambda t: EQ102(t, *terms), r.Tmin, r.Tmax)


def best_ideal_cp(cas: str) -> Correlation:
    """The ideal-gas cp/R."""
    if cas in heat_capacity.TRC_gas_data.index:
        r = heat_capacity.TRC_gas_data.loc[cas]
        trc = r[[f"a{i}" for i in range(8)]].tolist()
        return Correlation(lambda t: heat_capacity.TRCCp(t, *trc) / R, r.Tmin - CP_SLACK, r.Tmax)
    if cas in heat_capacity.WebBook_Shomate_gases:
        model = heat_capacity.WebBook_Shomate_gases[cas]
        low = model.Tmin - CP_SLACK
        return Correlation(lambda t: model.force_calculate(t) / R, low, model.Tmax)
    if cas in heat_capacity.Cp_data_Poling.dropna(subset=["a0", "Tmin"]).index:
        r = heat_capacity.Cp_data_Poling.loc[cas]
        poling = r[[f"a{i}" for i in range(5)]].tolist()
        return Correlation(lambda t: heat_capacity.Poling(t, *poling) / R, r.Tmin, r.Tmax)
    return Correlation()


def _widest(candidates: list[Correlation], cas: str) -> Correlation:
    """The first that covers the liquid range about as well as any other."""
    melting, critical = chemicals.Tm(cas), chemicals.Tc(cas)
    spans = [min(c.high, critical) - max(c.low - RANGE_SLACK, melting) for c in candidates]
    whole = (c for c, span in zip(candidates, spans, strict=True) if span > max(spans) - 1)
    return next(whole, Correlation())


def _vapor_pressures(cas: str) -> Iterator[Correlation]:
    if cas in vapor_pressure.Psat_data_VDI_PPDS_3.index:
        r = vapor_pressure.Psat_data_VDI_PPDS_3.loc[cas]
        vdi = r[["Tc", "Pc", "A", "B", "C", "D"]].tolist()
        yield Correlation(lambda t: vapor_pressure.Wagner(t, *vdi), r.Tm, r.Tc)
    if cas in vapor_pressure.Psat_data_Perrys2_8.index:
        r = vapor_pressure.Psat_data_Perrys2_8.loc[cas]
        perry = r[["C1", "C2", "C3", "C4", "C5"]].tolist()
        yield Correlation(lambda t: EQ101(t, *perry), r.Tmin, r.Tmax)
    if cas in vapor_pressure.Psat_data_WagnerMcGarry.index:
        r = vapor_pressure.Psat_data_WagnerMcGarry.loc[cas]
        garry = r[["Tc", "Pc", "A", "B", "C", "D"]].tolist()
        yield Correlation(lambda t: vapor_pressure.Wagner_original(t, *garry), r.Tmin, r.Tc)
    if cas in vapor_pressure.Psat_data_AntoinePoling.index:
        r = vapor_pressure.Psat_data_AntoinePoling.loc[cas]
        poling = r[["A", "B", "C"]].tolist()
        yield Correlation(lambda t: vapor_pressure.Antoine(t, *poling), r.Tmin, r.Tmax)
    if cas in vapor_pressure.Psat_data_Landolt_Antoine.index:
        r = vapor_pressure.Psat_data_Landolt_Antoine.loc[cas]
        landolt = r[["A", "B", "C"]].tolist()
        yield Correlation(lambda t: vapor_pressure.Antoine(t, *landolt, base=e), r.Tmin, r.Tmax)


def _liquid_densities(cas: str, molar_mass: float) -> Iterator[Correlation]:
    if cas in volume.rho_data_Perry_8E_105_l.index:
        r = volume.rho_data_Perry_8E_105_l.loc[cas]
        perry = r[["C1", "C2", "C3", "C4"]].tolist()
        yield Correlation(lambda t: EQ105(t, *perry) * molar_mass / 1000, r.Tmin, r.Tmax)
    if cas in volume.rho_data_VDI_PPDS_2.index:
        r = volume.rho_data_VDI_PPDS_2.loc[cas]
        vdi = r[["Tc", "rhoc", "A", "B", "C", "D"]].tolist()
        yield Correlation(lambda t: volume.volume_VDI_PPDS(t, *vdi), 0, r.Tc)


def _liquid_viscosities(cas: str) -> Iterator[Correlation]:
    if cas in viscosity.mu_data_Perrys_8E_2_313.index:
        r = viscosity.mu_data_Perrys_8E_2_313.loc[cas]
        perry = r[["C1", "C2", "C3", "C4", "C5"]].tolist()
        yield Correlation(lambda t: EQ101(t, *perry), r.Tmin, r.Tmax)
    if cas in viscosity.mu_data_VDI_PPDS_7.index:
        r = viscosity.mu_data_VDI_PPDS_7.loc[cas]
        vdi = r[["A", "B", "C", "D", "E"]].tolist()
        # The equation has a pole at D and turns at C; no range is published with it.
        low, high = r.D + 40, min(r.C, 0.9 * (chemicals.Tc(cas) or inf))
        yield Correlation(lambda t: viscosity.PPDS9(t, *vdi), low, high)
