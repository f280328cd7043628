"""Seeded properties that hold for any input."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from support.plants import flow_through, random_cases
from valveaudit import Settings, evaluate
from valveaudit.sample.plant import valve_list

PHASES = ["liquid", "gas"]
FLOW = "flow [kg/h]"


@pytest.mark.parametrize("phase", PHASES)
def test_flow_recomputed_from_required_cv_returns(phase):
    cases = random_cases(phase, 6000)
    results = evaluate(cases).results
    cv = results["cv_required"].to_numpy()
    solved = ~np.isnan(cv)
    assert 0.7 < solved.mean() < 1
    assert 0.2 < results["choked"].mean() < 0.9
    np.testing.assert_allclose(flow_through(cases, cv)[solved], cases[FLOW].filter(solved), 1e-9)


@pytest.mark.parametrize("phase", PHASES)
def test_no_cv_is_given_only_where_none_passes_the_flow(phase):
    cases = random_cases(phase)
    done = evaluate(cases)
    stuck = cases.filter(done.results["cv_required"].is_null())
    assert stuck.height > 20
    assert set(stuck["tag"]) <= set(done.exceptions.filter(code="UNDERSIZED")["tag"])
    for cv in np.geomspace(1, 1e7, 80):
        assert not (flow_through(stuck, np.full(stuck.height, cv)) >= stuck[FLOW].to_numpy()).any()


@pytest.mark.parametrize("phase", PHASES)
def test_rated_basis_takes_the_fittings_at_rated_cv(phase):
    cases = random_cases(phase)
    cv = evaluate(cases, Settings(fp_basis="rated")).results["cv_required"].to_numpy()
    np.testing.assert_allclose(
        flow_through(cases, cv, cases["rated_cv"].to_numpy()), cases[FLOW], 1e-9
    )


@pytest.mark.parametrize("kind", ["liquid", "gas", "viscous", "two_phase"])
def test_cv_never_falls_as_flow_rises(kind):
    cases = random_cases("gas" if kind == "gas" else "liquid", 200)
    if kind == "viscous":
        cases = cases.with_columns(pl.Series("viscosity [cSt]", np.geomspace(1, 1e5, 200)))
    if kind == "two_phase":
        cases = cases.with_columns(phase=pl.lit(kind), vapor_fraction=0.02, molar_mass=28.0)
    ramp = pl.DataFrame({"case": np.geomspace(1e-3, 3, 60)})
    cases = cases.join(ramp, how="cross", maintain_order="left_right")
    results = evaluate(cases.with_columns(pl.col(FLOW) * pl.col("case"))).results
    assert "rejected" not in results["status"]
    cv = results["cv_required"].fill_null(1e300).to_numpy().reshape(200, 60)
    assert (np.diff(cv) >= 0).all()


@pytest.mark.parametrize("phase", PHASES)
def test_units_do_not_change_the_answer(phase):
    psi, pound, foot = 6.894757293168361, 0.45359237, 0.3048
    cases = random_cases(phase, 300)
    conversions = {
        FLOW: ("flow [lb/h]", lambda v: v / pound),
        "p1 [kPaa]": ("p1 [psig]", lambda v: (v - 101.325) / psi),
        "p2 [kPaa]": ("p2 [barg]", lambda v: (v - 101.325) / 100),
        "t1 [K]": ("t1 [degF]", lambda v: v * 1.8 - 459.67),
        "density [kg/m3]": ("density [lb/ft3]", lambda v: v * foot**3 / pound),
        "vapor_pressure [kPa]": ("vapor_pressure [psi]", lambda v: v / psi),
        "pipe_wall [mm]": ("pipe_wall [in]", lambda v: v / 25.4),
    }
    customary = cases.with_columns(
        convert(pl.col(old)).alias(new) for old, (new, convert) in conversions.items()
    ).drop(conversions)
    first, second = (evaluate(each).results.drop("run_id") for each in (cases, customary))
    assert_frame_equal(first, second, rel_tol=1e-9)


def test_row_order_and_batch_size_do_not_change_the_answer():
    plant = valve_list(150, seed=3)
    plant = pl.concat([plant, plant[7:9]])
    whole = evaluate(plant)
    pieces = evaluate(plant.sample(fraction=1, shuffle=True, seed=1), Settings(batch_rows=61))
    assert whole.results["status"].to_list().count("rejected") == 4
    for name, key in (("results", ["case"]), ("exceptions", ["case", "code"]), ("tags", [])):
        first, second = (
            getattr(each, name).drop("run_id", "source_row", strict=False).sort("tag", *key)
            for each in (whole, pieces)
        )
        assert_frame_equal(first, second, rel_tol=1e-12)


@pytest.mark.parametrize("method", ["iec", "tomoe", "masoneilan", "fci", "ckd"])
def test_hostile_numbers_lose_no_row_and_leak_no_nan(method):
    random = np.random.default_rng(5)
    cases = pl.concat([random_cases(phase, 2000) for phase in PHASES]).with_columns(
        tag=pl.int_range(pl.len()).cast(pl.String),
        fluid=pl.Series(random.choice(["water", "steam", "air", "propane", "CO2", "", "?"], 4000)),
        phase=pl.when(pl.Series(random.random(4000) < 0.7)).then("phase"),
        vapor_fraction=pl.when(pl.Series(random.random(4000) < 0.1)).then(0.3),
        **{"viscosity [cP]": 10 ** random.uniform(-2, 5, 4000)},
    )
    odd = np.array([np.nan, np.inf, -np.inf, 0, -1, 1e-300, 1e-9, 1e300, 1e5, 1])
    cases = cases.with_columns(
        pl.when(pl.Series(random.random(4000) < 0.02))
        .then(pl.Series(random.choice(odd, 4000)))
        .when(pl.Series(random.random(4000) < (0.02 if name[:2] in ("fl", "p1", "p2") else 0.4)))
        .then(None)
        .otherwise(name)
        .alias(name)
        for name, dtype in cases.schema.items()
        if dtype.is_float()
    )
    done = evaluate(cases, Settings(method=method))
    assert done.results["tag"].equals(cases["tag"])
    for frame in (done.results, done.exceptions, done.tags):
        assert all(frame.select(pl.col(pl.Float64).is_finite().all()).row(0))
    rejected = done.results.filter(status="rejected")
    assert set(rejected["tag"]) == set(done.exceptions.filter(code="INVALID_INPUT")["tag"])
    assert rejected["cv_required"].is_null().all()
    passed = done.results.filter(pl.col("status") == "ok", pl.col("mass_flow_kg_h") > 0)
    judged = passed.select("cv_required", "capacity_pct", "velocity_valve_m_s", "noise_dba")
    assert passed.height and not any(judged.null_count().row(0))
