"""Published worked examples, through the command."""

import polars as pl
import pytest
from pytest import approx

from support import command, write

ISA_WATER = {
    "phase": "liquid",
    "flow": "360 m3/h",
    "p1": "680 kPaa",
    "p2": "220 kPaa",
    "t1": "363 K",
    "density": "965.4 kg/m3",
    "vapor_pressure": "70.1 kPa",
    "critical_pressure": "22120 kPa",
    "viscosity": "0.326 cSt",
}
PROPANE = {
    "phase": "liquid",
    "flow": "800 gpm",
    "p1": "300 psig",
    "p2": "275 psig",
    "t1": "70 degF",
    "specific_gravity": 0.5,
    "vapor_pressure": "124.3 psi",
    "critical_pressure": "616.3 psi",
    "style": "globe_cage",
    "pipe_size": "8 in",
    "schedule": "40",
}
NOISY_GAS = {
    "phase": "gas",
    "p1": "1000 kPaa",
    "t1": "450 K",
    "density": "5.3 kg/m3",
    "molar_mass": 19.8,
    "gamma": 1.22,
    "fl": 0.8,
    "xt": 0.75,
    "fd": 0.296,
    "a_eta": -3.8,
    "strouhal": 0.2,
    "valve_size": "100 mm",
    "pipe_wall": "8 mm",
    "pipe_density": "8000 kg/m3",
}

# Source: (row, printed answers, findings)
EXAMPLES = {
    "ISA-75.01.01-2012 annex E, example 1": (
        ISA_WATER
        | {
            "fl": 0.9,
            "fd": 0.46,
            "valve_size": "150 mm",
            "pipe_in_id": "150 mm",
            "pipe_out_id": "150 mm",
        },
        {
            "kv_required": approx(165, rel=0.003),
            "choked": False,
            "reynolds": approx(2970000.0, rel=0.01),
        },
        [],
    ),
    "ISA-75.01.01-2012 annex E, example 2": (
        ISA_WATER
        | {
            "fl": 0.6,
            "fd": 0.98,
            "valve_size": "100 mm",
            "pipe_in_id": "100 mm",
            "pipe_out_id": "100 mm",
        },
        {"kv_required": approx(238, rel=0.003), "choked": True, "cavitation_regime": "full"},
        ["CAVITATION"],
    ),
    "ISA-75.01.01-2012 annex E, example 3": (
        {
            "phase": "gas",
            "flow": "3800 Nm3/h",
            "p1": "680 kPaa",
            "t1": "433 K",
            "molar_mass": 44.01,
            "gamma": 1.3,
            "z": 0.991,
            "xt": 0.6,
            "fl": 0.85,
            "fd": 0.42,
            "valve_size": "100 mm",
            "pipe_in_id": "100 mm",
            "pipe_out_id": "100 mm",
            "p2": "450 kPaa",
        },
        {"kv_required": approx(67.2, rel=0.005), "y": approx(0.798, abs=0.001), "choked": False},
        [],
    ),
    "Fisher oil and gas sourcebook, liquid problem, 3 in": (
        PROPANE | {"valve_size": "3 in", "rated_cv": 121},
        {"cv_required": approx(125.7, rel=0.007)},
        ["UNDERSIZED", "BELOW_HALF_LINE"],
    ),
    # 121.7 with Fp at rated Cv
    "Fisher oil and gas sourcebook, liquid problem, 4 in": (
        PROPANE | {"valve_size": "4 in", "rated_cv": 203},
        {"cv_required": approx(116.2, rel=0.005), "fp": approx(0.97, abs=0.01)},
        [],
    ),
    "Fisher catalog 12, liquid problem 3: too small": (
        {
            "phase": "liquid",
            "flow": "300 m3/h",
            "p1": "8.01 bara",
            "p2": "6.01 bara",
            "t1": "20 degC",
            "specific_gravity": 0.908,
            "vapor_pressure": "0.1 kPa",
            "critical_pressure": "2000 kPa",
            "viscosity": "8000 cSt",
            "fl": 0.68,
            "fd": 1.0,
            "valve_size": "80 mm",
            "pipe_in_id": "80 mm",
            "pipe_out_id": "80 mm",
            "rated_cv": 372,
        },
        {"status": "error"},
        ["UNDERSIZED"],
    ),
    "TOMOE technical data, sizing procedure": (
        {
            "fluid": "water",
            "phase": "liquid",
            "flow": "100 m3/h",
            "p1": "0.3 MPaa",
            "p2": "0.25 MPaa",
            "t1": "15 degC",
            "fl": 0.72,
            "valve_size": "80 mm",
            "rated_cv": 176,
        },
        {"cv_required": approx(164, rel=0.005)},
        ["LOW_MARGIN"],
    ),
    # fl and xt chosen to give its Cv and FLP
    "IEC 60534-8-3:2010 annex A, example 1": (
        NOISY_GAS
        | {
            "flow": "2.22 kg/s",
            "p2": "720 kPaa",
            "pipe_in_id": "203.1 mm",
            "pipe_out_id": "203.1 mm",
        },
        {"noise_dba": approx(92, abs=0.5), "cv_required": approx(90, rel=0.01)},
        ["NOISE"],
    ),
    # fl and xt chosen to give its Cv and FLP
    "IEC 60534-8-3:2010 annex A, example 3": (
        NOISY_GAS
        | {
            "flow": "2.59 kg/s",
            "p2": "480 kPaa",
            "pipe_in_id": "203.1 mm",
            "pipe_out_id": "203.1 mm",
        },
        {"noise_dba": approx(98, abs=0.5), "cv_required": approx(90, rel=0.01)},
        ["NOISE"],
    ),
    # fl and xt chosen to give its Cv and FLP
    "IEC 60534-8-3:2010 annex A, example 6": (
        NOISY_GAS
        | {"flow": "0.89 kg/s", "p2": "50 kPaa", "pipe_in_id": "150 mm", "pipe_out_id": "150 mm"},
        {"noise_dba": approx(94, abs=0.5), "cv_required": approx(30, rel=0.01)},
        ["NOISE"],
    ),
    # level as fluids 1.3.1 computes the 2015 edition
    "IEC 60534-8-4 annex A, example 1": (
        {
            "phase": "liquid",
            "flow": "30 kg/s",
            "p1": "1000 kPaa",
            "p2": "800 kPaa",
            "t1": "20 degC",
            "density": "997 kg/m3",
            "vapor_pressure": "2.32 kPa",
            "critical_pressure": "22064 kPa",
            "sound_speed": "1400 m/s",
            "style": "globe",
            "fl": 0.92,
            "fd": 0.42,
            "valve_size": "100 mm",
            "pipe_in_id": "107.1 mm",
            "pipe_out_id": "107.1 mm",
            "pipe_wall": "3.6 mm",
        },
        {"noise_dba": approx(65.5, abs=0.5)},
        [],
    ),
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    rows = ({"tag": source} | row for source, (row, _, _) in EXAMPLES.items())
    done = command("run", write(folder / "cases.csv", *rows), "--out", folder / "out")
    assert done.returncode == 0, done.stderr
    return folder / "out"


@pytest.mark.parametrize("source", EXAMPLES)
def test_example_gives_its_printed_answer(out, source):
    _, answers, codes = EXAMPLES[source]
    result = pl.read_parquet(out / "results.parquet").filter(tag=source).row(0, named=True)
    assert {name: result[name] for name in answers} == answers
    assert set(codes) <= set(pl.read_parquet(out / "exceptions.parquet").filter(tag=source)["code"])
