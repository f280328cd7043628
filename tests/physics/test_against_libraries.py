"""Differential tests against `fluids`, where it is a valid reference, and against CoolProp."""

import math

import polars as pl
import pytest
from CoolProp.CoolProp import PropsSI
from fluids import control_valve as peer
from pytest import approx

from support import AIR, STEAM, WATER, result
from support.plants import random_cases
from valveaudit import evaluate


def line_size_pairs(phase):
    size = pl.col("valve_size [mm]")
    cases = random_cases(phase, 400, seed=2).with_columns(
        size.alias("pipe_in_id [mm]"), size.alias("pipe_out_id [mm]")
    )
    given = cases.rename(lambda name: name.split(" [")[0]).to_dicts()
    return zip(given, evaluate(cases).results.to_dicts(), strict=True)


def test_liquid_cv_and_noise_agree_with_fluids():
    compared = 0
    for case, ours in line_size_pairs("liquid"):
        p1, p2, pv = (case[name] * 1000 for name in ("p1", "p2", "vapor_pressure"))
        mass, density, bore = case["flow"] / 3600, case["density"], case["valve_size"] / 1000
        kv = peer.size_control_valve_l(
            density,
            pv,
            case["critical_pressure"] * 1000,
            1e-4,
            p1,
            p2,
            mass / density,
            FL=case["fl"],
        )
        assert ours["kv_required"] == approx(kv, rel=1e-3)
        if p2 > pv:
            noise = peer.control_valve_noise_l_2015(
                *(mass, p1, p2, pv, density, 1400, ours["kv_required"], bore, bore),
                *(case["fl"], case["fd"], case["pipe_wall"] / 1000),
                rho_air=1.293,
            )
            assert ours["noise_dba"] == approx(noise, abs=0.1)
            compared += 1
    assert compared > 150


def test_gas_cv_and_noise_agree_with_fluids():
    compared = 0
    for case, ours in line_size_pairs("gas"):
        p1, p2, bore = case["p1"] * 1000, case["p2"] * 1000, case["valve_size"] / 1000
        mass, molar_mass = case["flow"] / 3600, case["density"] * 8314.46 * case["t1"] / p1
        normal_flow = mass / molar_mass * 22.414
        kv = peer.size_control_valve_g(
            case["t1"], molar_mass, 1e-5, case["gamma"], 1, p1, p2, normal_flow, xT=case["xt"]
        )
        # fluids has the standard's N9 rounded to three figures.
        assert ours["kv_required"] == approx(kv, rel=3e-3)
        if ours["mach_valve"] < 0.3:
            noise = peer.control_valve_noise_g_2011(
                *(mass, p1, p2, case["t1"], case["density"], case["gamma"], molar_mass),
                *(
                    ours["kv_required"],
                    bore,
                    bore,
                    case["pipe_wall"] / 1000,
                    case["fd"],
                    case["fl"],
                ),
                An=-4.2,
                Stp=0.19,
            )
            assert ours["noise_dba"] == approx(noise, abs=0.1)
            compared += 1
    assert compared > 150


@pytest.mark.parametrize(
    ("fluid", "p1", "p2", "t1"),
    [
        ("steam", 1000, 300, 230),
        ("steam", 1000, 200, None),  # leaves superheated
        ("steam", 15_000, 5000, None),  # leaves wet
        ("steam", 27_000, 9000, 560),
        ("water", 12_000, 2000, 120),
        ("water", 1500, 300, 190),  # flashes
        ("condensate", 800, 200, None),
    ],
)
def test_water_and_steam_agree_with_if97(fluid, p1, p2, t1):
    ours = result(
        STEAM | {"fluid": fluid, "p1": f"{p1} kPaa", "p2": f"{p2} kPaa", "t1": t1 and f"{t1} degC"}
    )
    inlet = ("P", p1 * 1e3, *(("T", t1 + 273.15) if t1 else ("Q", fluid == "steam")), "IF97::Water")
    outlet = ("P", p2 * 1e3, "H", PropsSI("H", *inlet), "IF97::Water")
    assert ours["density_kg_m3"] == approx(PropsSI("D", *inlet), rel=1e-3)
    assert ours["t2_degc"] == approx(PropsSI("T", *outlet) - 273.15, abs=0.2)
    speed = 2000 / 3600 / PropsSI("D", *outlet) / (math.pi / 4 * 0.08**2)
    assert ours["velocity_valve_m_s"] == approx(speed, rel=2e-3)
    if 0 < (fraction := PropsSI("Q", *outlet)) < 1:
        assert ours["vapor_fraction_out"] == approx(fraction, abs=1e-3)
    if fluid == "steam" and t1:
        exponent = PropsSI("A", *inlet) ** 2 * PropsSI("D", *inlet) / (p1 * 1e3)
        assert ours["gamma"] == approx(exponent, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "theirs", "bar", "t1", "phase"),
    [
        ("N2", "Nitrogen", 200, 20, "gas"),
        ("hydrogen", "Hydrogen", 900, 40, "gas"),
        ("helium", "Helium", 1000, 20, "gas"),
        ("CO2", "CO2", 150, 90, "gas"),
        ("propane", "Propane", 5, 40, "gas"),
        ("propane", "Propane", 25, 40, "liquid"),
        ("MeOH", "Methanol", 10, 100, "liquid"),
    ],
)
def test_named_fluids_find_their_phase_and_agree_with_coolprop(name, theirs, bar, t1, phase):
    state = {"fluid": name, "p1": f"{bar} bara", "p2": f"{bar - 1} bara", "t1": f"{t1} degC"}
    ours = result(STEAM | state)
    assert ours["phase"] == phase
    density = PropsSI("D", "P", bar * 1e5, "T", t1 + 273.15, theirs)
    assert ours["density_kg_m3"] == approx(density, rel=0.01)
    if phase == "liquid":
        vapor_pressure = PropsSI("P", "Q", 0, "T", t1 + 273.15, theirs) / 1000
        assert ours["vapor_pressure_kpaa"] == approx(vapor_pressure, rel=0.01)


def test_unnamed_gas_takes_z_from_its_critical_constants_or_is_flagged():
    gas = AIR | {
        "fluid": None,
        "molar_mass": 16.043,
        "gamma": 1.3,
        "p1": "100 bara",
        "p2": "95 bara",
    }
    constants = {"critical_pressure": "4599 kPa", "critical_temperature": "190.56 K"}
    assert result(gas | constants)["z"] == approx(
        PropsSI("Z", "P", 1e7, "T", 293.15, "Methane"), 0.02
    )
    without = result(gas)
    assert "z" in without["assumed"].split(",")
    assert without["findings"]["OUTSIDE_METHOD"]["column"] == "z"


def test_velocities_use_the_bore_of_each_pipe():
    pipes = {"pipe_in_size": "4 in", "pipe_out_size": "6 in", "schedule": "80"}
    ours = result(WATER | pipes)
    # ASME B36.10 bores of schedule 80: 3.826 in and 5.761 in
    for name, bore in (("in", 3.826 * 0.0254), ("out", 5.761 * 0.0254), ("valve", 0.08)):
        assert ours[f"velocity_{name}_m_s"] == approx(60 / 3600 / (math.pi / 4 * bore**2), rel=1e-3)


def nozzle_flux(fluid, p1, t1):
    """The greatest mass flux of an isentropic expansion, by CoolProp."""
    enthalpy, entropy = (PropsSI(name, "P", p1, "T", t1, fluid) for name in "HS")
    throats = [p1 * share / 100 for share in range(30, 100, 2)]
    density, after = (PropsSI(name, "P", throats, "S", entropy, fluid) for name in "DH")
    return max(density * (2 * (enthalpy - after)) ** 0.5)


@pytest.mark.parametrize(
    ("fluid", "bar", "t1"), [("CO2", 100, 35), ("Ethylene", 100, 20), ("Nitrogen", 300, 20)]
)
def test_a_dense_fluid_is_not_undersized_against_an_isentropic_nozzle(fluid, bar, t1):
    def cv_per_area(name, bar, t1):
        row = {"fluid": name, "p1": f"{bar} bara", "p2": f"{bar / 10} bara", "t1": f"{t1} degC"}
        return result(STEAM | row)["cv_required"] * nozzle_flux(name, bar * 1e5, t1 + 273.15)

    assert 1 <= cv_per_area(fluid, bar, t1) / cv_per_area("Nitrogen", 10, 20) < 1.3


def test_natural_gas_takes_z_from_its_own_gravity_and_a_rich_one_is_flagged():
    gas = STEAM | {"fluid": "natural gas", "p1": "70 bara", "p2": "60 bara", "t1": "15 degC"}
    lean, rich = (result(gas | {"specific_gravity": gravity}) for gravity in (0.554, 0.728))
    assert lean["z"] == approx(PropsSI("Z", "P", 7e6, "T", 288.15, "Methane"), rel=0.02)
    assert "OUTSIDE_METHOD" not in lean["findings"]
    assert rich["findings"]["OUTSIDE_METHOD"]["column"] == "z"
