"""Seeded random cases, and IEC 60534 in the forward direction as a separate derivation."""

import numpy as np
import polars as pl

N2, N5, N6 = 0.00214, 0.00241, 2.7341


def random_cases(phase, count=1500, seed=0):
    """Unnamed fluids with exact bores, from line size to a third of it, far into choking."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return random.uniform(low, high, count)

    size = random.choice([25.0, 50, 100, 200], count)
    p1 = 10 ** between(2, 4)
    dp = p1 * between(0.005, 0.97)
    density = between(500, 1400) if phase == "liquid" else p1 * between(0.002, 0.03)
    cv = size**2 * 10 ** between(-3, -1.2)
    cases = {
        "tag": [f"V-{i}" for i in range(count)],
        "phase": [phase] * count,
        "flow [kg/h]": N6 * cv * np.sqrt(density * np.minimum(dp, p1 / 4)),
        "p1 [kPaa]": p1,
        "p2 [kPaa]": p1 - dp,
        "t1 [K]": between(280, 500),
        "density [kg/m3]": density,
        "vapor_pressure [kPa]": p1 * between(0, 0.9),
        "critical_pressure [kPa]": between(11_000, 22_000),
        "gamma": between(1.1, 1.64),
        "fl": between(0.55, 0.97),
        "xt": between(0.2, 0.84),
        "fd": between(0.1, 1),
        "valve_size [mm]": size,
        "pipe_in_id [mm]": size * random.choice([1, 1.3, 2, 3], count),
        "pipe_out_id [mm]": size * random.choice([1, 1.3, 2, 3], count),
        "pipe_wall [mm]": between(3, 12),
        "rated_cv": size**2 * between(0.01, 0.04),
    }
    return pl.DataFrame(cases)


def flow_through(cases, cv, fittings_at=None):
    """Mass flow in kg/h that `cv` passes."""
    v = {name.split(" [")[0]: cases[name].to_numpy() for name in cases.columns}
    at = cv if fittings_at is None else fittings_at
    d, dp = v["valve_size"], v["p1"] - v["p2"]
    inlet, outlet = d / v["pipe_in_id"], d / v["pipe_out_id"]
    ki = 0.5 * (1 - inlet**2) ** 2 + 1 - inlet**4
    sum_k = ki + (1 - outlet**2) ** 2 - (1 - outlet**4)
    # An outlet expander alone can take Fp to infinity, which leaves the choked flow.
    fp = np.maximum(1 + sum_k / N2 * (at / d**2) ** 2, 1e-30) ** -0.5
    if cases["phase"][0] == "liquid":
        flp = v["fl"] * (1 + v["fl"] ** 2 * ki / N2 * (at / d**2) ** 2) ** -0.5
        ff = 0.96 - 0.28 * np.sqrt(v["vapor_pressure"] / v["critical_pressure"])
        drop = np.minimum(dp, (flp / fp) ** 2 * (v["p1"] - ff * v["vapor_pressure"]))
        return N6 * fp * cv * np.sqrt(v["density"] * drop)
    fp = np.where(fp < 1e14, fp, np.nan)  # but a gas has no xTP there
    xtp = v["xt"] / fp**2 / (1 + v["xt"] * ki / N5 * (at / d**2) ** 2)
    limit = v["gamma"] / 1.4 * xtp
    x = np.minimum(dp / v["p1"], limit)
    return N6 * fp * cv * (1 - x / (3 * limit)) * np.sqrt(x * v["p1"] * v["density"])
