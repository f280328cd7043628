"""Viscous, two-phase and multistage flow and travel, against separate scalar derivations."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from support import AIR, STEAM, WATER, result

N6 = 2.7341
OIL = WATER | {"fluid": None, "phase": "liquid", "density": "900 kg/m3", "vapor_pressure": "1 kPa"}


def viscous_flow(cv, flow, viscosity, rated):
    fl, fd, d = 0.9, 0.46, 80
    approach = (fl**2 * cv**2 / (0.00214 * d**4) + 1) ** 0.25
    reynolds = 76000 * fd * flow / (viscosity * np.sqrt(cv * fl)) * approach
    n = 0.00214 / (cv / d**2) ** 2 if rated / d**2 >= 0.016 else 1 + 127 * (cv / d**2) ** (2 / 3)
    laminar = np.minimum(1, 0.026 * np.sqrt(n * reynolds) / fl)
    transitional = 1 + 0.33 * fl**0.5 / n**0.25 * np.log10(reynolds / 1e4)
    fr = np.where(reynolds >= 10, np.minimum(laminar, transitional), laminar)
    return N6 * fr * cv * np.sqrt(900 * 200) / 900


@pytest.mark.parametrize("rated", [40, 110])
@pytest.mark.parametrize("viscosity", [100, 1000, 8000, 60_000, 400_000])
@pytest.mark.parametrize("flow", [2, 40, 150])
def test_viscous_liquid_takes_the_lowest_root(flow, viscosity, rated):
    ours = result(
        OIL | {"flow": f"{flow} m3/h", "viscosity": f"{viscosity} cSt", "rated_cv": rated}
    )
    grid = np.geomspace(0.1, 6400, 400_000)
    enough = grid[viscous_flow(grid, flow, viscosity, rated) >= flow]
    if enough.size:
        assert ours["cv_required"] == approx(enough[0], rel=1e-4)
    else:
        assert ours["cv_required"] is None
        assert "UNDERSIZED" in ours["findings"]
    assert "NON_TURBULENT" in ours["findings"]


def test_non_turbulent_gas_keeps_the_turbulent_answer_and_says_so():
    slow, fast = (result(AIR | {"flow": f"{flow} kg/h"}) for flow in (0.001, 100))
    assert slow["cv_required"] == approx(fast["cv_required"] / 1e5)
    assert {"NON_TURBULENT", "OUTSIDE_METHOD"} <= set(slow["findings"])


def two_phase_cv(flow, fraction, liquid, gas, p1, dp, pv, pc, gamma):
    dp_liquid = min(dp, 0.81 * (p1 - (0.96 - 0.28 * math.sqrt(pv / pc)) * pv))
    dp_gas = min(dp, gamma / 1.4 * 0.72 * p1)
    y = 1 - dp_gas / p1 / (3 * gamma / 1.4 * 0.72)
    return (
        flow
        / N6
        * math.sqrt((1 - fraction) / (dp_liquid * liquid) + fraction / (dp_gas * gas * y * y))
    )


MIXTURE = OIL | {
    "phase": "two_phase",
    "flow": "9000 kg/h",
    "vapor_fraction": 0.1,
    "vapor_density": "11 kg/m3",
    "gamma": 1.3,
    "critical_pressure": "3000 kPa",
}


@pytest.mark.parametrize("p2", [900, 250, 60])
def test_two_phase_limits_each_phase_by_its_own_drop(p2):
    ours = result(MIXTURE | {"p2": f"{p2} kPaa"})
    assert ours["cv_required"] == approx(
        two_phase_cv(9000, 0.1, 900, 11, 1000, 1000 - p2, 1, 3000, 1.3)
    )
    assert ours["noise_dba"] is None and "noise" in ours["not_checked"]


@pytest.mark.parametrize("p2", ["900 kPaa", "100 kPaa"])
def test_two_phase_between_reducers_tends_to_each_single_phase(p2):
    fitted = MIXTURE | {"pipe_size": "150 mm", "p2": p2}
    for fraction, alone in ((1e-12, OIL), (1 - 1e-12, {"phase": "gas", "density": "11 kg/m3"})):
        single = fitted | {k: alone[k] for k in ("phase", "density")} | {"vapor_fraction": None}
        mixed = result(fitted | {"vapor_fraction": fraction})
        assert mixed["cv_required"] == approx(result(single)["cv_required"], rel=1e-8)


def test_wet_steam_needs_only_its_vapour_fraction():
    ours = result(STEAM | {"t1": None, "vapor_fraction": 0.9})
    liquid, gas = (PropsSI("D", "P", 1e6, "Q", q, "IF97::Water") for q in (0, 1))
    gamma = PropsSI("A", "P", 1e6, "T", 453.1, "IF97::Water") ** 2 * gas / 1e6
    assert ours["phase"] == "two_phase"
    expected = two_phase_cv(2000, 0.9, liquid, gas, 1000, 100, 1000, 22064, gamma)
    assert ours["cv_required"] == approx(expected, rel=1e-3)


@pytest.mark.parametrize("p2", [600, 100, 10])
def test_multistage_trim_scales_the_drop_ratio(p2):
    ours = result(
        AIR | {"flow": "3000 kg/h", "p2": f"{p2} kPaa", "gamma": 1.4, "z": 1, "stages": 3}
    )
    x = min(0.74 * (1000 - p2) / 1000, 0.72)
    density = 1000 * 28.965 / (8.31446 * 293.15)
    assert ours["cv_required"] == approx(
        3000 / (N6 * (1 - x / 2.16) * math.sqrt(x * 1000 * density)), 1e-4
    )
    assert ours["findings"]["OUTSIDE_METHOD"]["column"] == "stages"


@pytest.mark.parametrize(
    ("characteristic", "opening"),
    [
        ("linear", lambda h: h),
        ("equal_percentage", lambda h: 30 ** (h - 1)),
        ("modified_linear", lambda h: h * h),
        ("quick_opening", math.sqrt),
    ],
)
def test_travel_inverts_the_characteristic(characteristic, opening):
    ours = result(WATER | {"characteristic": characteristic, "rangeability": 30})
    assert 110 * opening(ours["travel_pct"] / 100) == approx(ours["cv_required"])


def test_same_nominal_size_has_no_reducer_whatever_the_schedule():
    for pipe in (
        {"pipe_size": "3 in", "schedule": "160"},
        {"pipe_size": "DN80", "schedule": "10"},
        {},
    ):
        assert result(WATER | pipe)["fp"] == 1


def test_outlet_expander_alone_raises_fp_above_one():
    assert result(WATER | {"pipe_in_size": "80 mm", "pipe_out_size": "100 mm"})["fp"] > 1
