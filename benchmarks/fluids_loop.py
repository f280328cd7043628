"""The peer: sizing, noise and velocity row by row with `fluids`, and `seuif97` for steam.

    python benchmarks/fluids_loop.py CASES.parquet RESULTS.parquet

It validates nothing and writes no findings.
"""

import math
import sys

import polars as pl
import seuif97
from fluids import control_valve as cv

DENSITY, ENTHALPY, SOUND_SPEED, VISCOSITY = 2, 4, 10, 24  # seuif97's property numbers


def solve(row: tuple) -> tuple[float, float | None, float]:
    _, _, phase, _, flow, p1, p2, t1, density, pv, pc, viscosity, molar_mass, gamma, z = row[:15]
    fl, xt, fd, _, d, d1, d2, wall = row[15:]
    mass, p1, p2 = flow / 3600, p1 * 1e3, p2 * 1e3
    d, d1, d2, wall = d / 1e3, d1 / 1e3, d2 / 1e3, wall / 1e3
    area = math.pi / 4 * d * d
    if phase == "liquid":
        pv *= 1e3
        kv = cv.size_control_valve_l(
            density, pv, pc * 1e3, viscosity / 1e3, p1, p2, mass / density, d1, d2, d, fl, fd
        )
        noise = None
        if p2 > pv:
            noise = cv.control_valve_noise_l_2015(
                mass, p1, p2, pv, density, 1400, kv, d, d2, fl, fd, wall
            )
        return kv, noise, mass / density / area
    if phase == "steam":
        inlet = (p1 / 1e6, t1 - 273.15)
        density, viscosity = seuif97.pt(*inlet, DENSITY), seuif97.pt(*inlet, VISCOSITY) * 1e3
        gamma = seuif97.pt(*inlet, SOUND_SPEED) ** 2 * density / p1
        molar_mass, z = 18.015, p1 * 18.015 / (density * 8314.46 * t1)
        outlet_density = seuif97.ph(p2 / 1e6, seuif97.pt(*inlet, ENTHALPY), DENSITY)
    else:
        density = p1 * molar_mass / (z * 8314.46 * t1)
        outlet_density = density * p2 / p1
    normal_flow = mass / molar_mass * 22.414
    kv = cv.size_control_valve_g(
        t1, molar_mass, viscosity / 1e3, gamma, z, p1, p2, normal_flow, d1, d2, d, fl, fd, xt
    )
    noise = cv.control_valve_noise_g_2011(
        mass, p1, p2, t1, density, gamma, molar_mass, kv, d, d2, wall, fd, fl, An=-4.2, Stp=0.19
    )
    return kv, noise, mass / outlet_density / area


def solve_or_skip(row: tuple) -> tuple[float | None, ...]:
    try:
        return solve(row)
    except (ArithmeticError, ValueError):  # a valve too small for any solution
        return None, None, None


if __name__ == "__main__":
    cases = pl.read_parquet(sys.argv[1])
    answers = [solve_or_skip(row) for row in cases.iter_rows()]
    schema = dict.fromkeys(("kv_required", "noise_dba", "velocity_valve_m_s"), pl.Float64)
    results = pl.DataFrame(answers, schema=schema, orient="row")
    results.with_columns(cases["tag", "case"]).write_parquet(sys.argv[2])
