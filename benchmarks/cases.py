"""Synthetic benchmark input: a third each liquid, gas and steam, all between reducers.

    python benchmarks/cases.py ROWS typical|harsh FILE.parquet

`typical` has about as many findings a row as the sample plant. `harsh` has large drops throughout.
"""

import sys

import numpy as np
import polars as pl

DUTIES = {"typical": (1800, 0.3), "harsh": (4000, 0.6)}  # highest p1 in kPa, and drop over p1
SIZES = np.array([50.0, 80, 100, 150, 200, 250, 300])
BORES = np.array([52.5, 77.9, 102.3, 154.1, 202.7, 254.5, 303.2])
WALLS = np.array([3.91, 5.49, 6.02, 7.11, 8.18, 9.27, 10.31])


def mixed_cases(rows: int, duty: str, seed: int = 1) -> pl.DataFrame:
    random, tags = np.random.default_rng(seed), -(-rows // 3)

    def per_tag(values: np.ndarray) -> np.ndarray:
        return np.repeat(values, 3)[:rows]

    def between(low: float, high: float) -> np.ndarray:
        return per_tag(random.uniform(low, high, tags))

    kind, size = per_tag(random.integers(3, size=tags)), per_tag(random.integers(5, size=tags))
    line = size + per_tag(random.integers(1, 3, size=tags))
    liquid, gas, steam = (kind == number for number in range(3))
    highest_p1, largest_drop = DUTIES[duty]
    p1 = between(400, highest_p1) * random.uniform(0.95, 1.05, rows)
    dp = p1 * between(0.05, largest_drop) * random.uniform(0.9, 1.1, rows)
    t1 = np.where(steam, between(530, 700), between(280, 400))
    molar_mass, rated = between(16, 44), SIZES[size] ** 2 * between(0.012, 0.025)
    density = np.where(liquid, between(600, 1100), p1 * np.where(gas, molar_mass, 18) / 8.314 / t1)
    load = np.tile([0.15, 0.45, 0.7], tags)[:rows] * between(0.2, 1.2)

    def only(where: np.ndarray, values: np.ndarray) -> pl.Series:
        return pl.Series(np.where(where, values, np.nan), nan_to_null=True)

    return pl.DataFrame(
        {
            "tag": "FV-" + pl.Series(per_tag(np.arange(tags))).cast(pl.String).str.zfill(7),
            "case": pl.Series(["min", "normal", "max"]).gather(np.arange(rows) % 3),
            "phase": pl.Series(["liquid", "gas", "steam"]).gather(kind),
            "fluid": pl.Series([None, None, "steam"]).gather(kind),
            "flow [kg/h]": 2.3 * rated * load * np.sqrt(density * np.minimum(dp, p1 / 3)),
            "p1 [kPaa]": p1,
            "p2 [kPaa]": p1 - dp,
            "t1 [K]": t1,
            "density [kg/m3]": only(liquid, density),
            "vapor_pressure [kPa]": only(liquid, between(1, 120)),
            "critical_pressure [kPa]": only(liquid, between(3000, 22_000)),
            "viscosity [cP]": only(~steam, np.where(liquid, between(0.3, 3), 0.015)),
            "molar_mass": only(gas, molar_mass),
            "gamma": only(gas, between(1.15, 1.4)),
            "z": only(gas, between(0.9, 1)),
            "fl": between(0.7, 0.95),
            "xt": between(0.45, 0.8),
            "fd": between(0.2, 0.6),
            "rated_cv": rated,
            "valve_size [mm]": SIZES[size],
            "pipe_in_id [mm]": BORES[line],
            "pipe_out_id [mm]": BORES[line],
            "pipe_wall [mm]": WALLS[line],
        }
    )


if __name__ == "__main__":
    mixed_cases(int(sys.argv[1]), sys.argv[2]).write_parquet(sys.argv[3])
