"""The makers' formulas: each branch by hand, and the handbooks' worked examples."""

import math
from math import log10, sqrt

import pytest
from pytest import approx

from support import AIR, STEAM, WATER, audit, result

LIQUID = WATER | {
    "fluid": None,
    "phase": "liquid",
    "specific_gravity": 0.8,
    "vapor_pressure": "100 kPa",
    "critical_pressure": "4000 kPa",
    "fl": 0.7,
}
GAS = AIR | {"molar_mass": 2 * 28.9647, "z": 0.9, "fl": 0.7, "t1": "400 K"}
BY_VOLUME, BY_MASS = GAS | {"flow": "2000 Sm3/h"}, GAS | {"flow": "3 t/h"}
DRY = STEAM | {"t1": None, "fl": 0.7}
HOT = STEAM | {"fl": 0.7}
SUPERHEAT = 230 - 179.886  # K, at 1 MPa
FF = 0.96 - 0.28 * sqrt(100 / 4000)
GF = 2 * 288 / 400
GPM, PSI, POUND = 60 / 0.22712471, 6.894757, 0.45359237


def legacy(constant, ratio):
    y = min(1.5, constant / 0.7 * sqrt(ratio))
    return 0.7 * 10 * (y - 0.148 * y**3)


# method, row, p2 in kPa absolute, Cv by hand
BRANCHES = [
    ("tomoe", LIQUID, 800, 11.6 * 60 * sqrt(0.8 / 200)),
    ("tomoe", LIQUID, 300, 11.6 * 60 / 0.7 * sqrt(0.8 / 900)),
    ("tomoe", LIQUID, 90, 11.6 * 60 / 0.7 * sqrt(0.8 / (1000 - FF * 100))),
    ("tomoe", BY_VOLUME, 800, 2000 / 3.01 * sqrt(2 * 400 / (200 * 1800))),
    ("tomoe", BY_VOLUME, 700, 2000 * sqrt(2 * 400) / (2.62 * 0.7 * 1000)),
    ("tomoe", BY_MASS, 800, 4627 * 3 / sqrt(200 * 1800 * GF)),
    ("tomoe", BY_MASS, 700, 5343 * 3 / (0.7 * 1000 * sqrt(GF))),
    ("tomoe", DRY, 800, 7098 * 2 / sqrt(200 * 1800)),
    ("tomoe", DRY, 700, 8206 * 2 / (0.7 * 1000)),
    ("tomoe", HOT, 800, 7098 * 2 * (1 + 0.00126 * SUPERHEAT) / sqrt(200 * 1800)),
    ("tomoe", HOT, 700, 8206 * 2 * (1 + 0.00126 * SUPERHEAT) / (0.7 * 1000)),
    ("masoneilan", LIQUID, 800, 1.16 * 60 * sqrt(0.8 / 2)),
    ("masoneilan", LIQUID, 300, 1.16 * 60 / 0.7 * sqrt(0.8 / (10 - FF))),
    ("masoneilan", BY_VOLUME, 800, 2000 * sqrt(2 * 400 * 0.9) / (257 * legacy(1.63, 0.2))),
    ("masoneilan", BY_MASS, 200, 54.5 * 3 * sqrt(0.9 / GF) / legacy(1.63, 0.8)),
    ("masoneilan", BY_MASS | {"stages": 2}, 800, 54.5 * 3 * sqrt(0.9 / GF) / legacy(1.4, 0.2)),
    ("masoneilan", DRY | {"model": "77000"}, 800, 83.7 * 2 / legacy(1.4, 0.2)),
    ("masoneilan", HOT, 800, 83.7 * (1 + 0.00126 * SUPERHEAT) * 2 / legacy(1.63, 0.2)),
    ("fci", LIQUID, 200, GPM * sqrt(0.8 * PSI / 800)),
    ("fci", HOT, 800, 2000 / POUND * (1 + 0.00126 * SUPERHEAT) * PSI / (2.1 * sqrt(200 * 1800))),
    ("ckd", LIQUID, 800, 1000 / (45.58 * sqrt(0.2 / 0.8))),
    ("ckd", DRY, 300, 2000 / 99),
    ("ckd", HOT, 800, 2000 * (1 + 0.0013 * SUPERHEAT) / (198 * sqrt(0.2 * 0.8))),
]


@pytest.mark.parametrize(("method", "row", "p2", "cv"), BRANCHES)
def test_formula_branch(method, row, p2, cv):
    row = row | {"p2": f"{p2} kPaa"}
    maker, iec = audit(row | {"method": method}, row).results.to_dicts()
    assert (maker["method"], maker["cv_required"]) == (method, approx(cv, rel=1e-5))
    assert maker["cv_iec"] == approx(iec["cv_required"])
    assert maker["cv_deviation_pct"] == approx(100 * (cv / iec["cv_required"] - 1), abs=2e-3)


@pytest.mark.parametrize(
    ("method", "row"),
    [
        ("fci", AIR),
        ("ckd", AIR | {"fluid": "methane"}),
        ("tomoe", STEAM | {"t1": None, "vapor_fraction": 0.8}),
        ("masoneilan", LIQUID | {"viscosity": "900 cSt"}),
    ],
)
def test_a_row_the_method_does_not_cover_falls_back_and_says_so(method, row):
    ours = result(row, method=method)
    assert (ours["method"], ours["cv_deviation_pct"]) == ("iec", 0)
    assert method in ours["findings"]["OUTSIDE_METHOD"]["message"]


def test_a_maker_formula_cannot_hide_a_valve_that_iec_finds_too_small():
    ours = result(LIQUID | {"p2": "110 kPaa", "fl": 0.5, "rated_cv": 30}, method="fci")
    assert ours["capacity_pct"] < 80
    assert ours["findings"]["LOW_MARGIN"]["column"] == "cv_iec"
    assert ours["findings"]["PRESSURE_RATIO"]["limit"] == approx(1000 / 3)


def test_tomoe_fp_has_no_bernoulli_terms():
    row = LIQUID | {"valve_size": "100 mm", "pipe_in_size": "150 mm", "rated_cv": 432}
    maker, iec = (result(row, method=m, fp_basis="rated") for m in ("tomoe", "iec"))
    assert maker["fp"] == approx((1 + 0.5 * (5 / 9) ** 2 * 0.0432**2 / 0.00214) ** -0.5)
    assert maker["cv_required"] == approx(11.6 * 60 * sqrt(0.8 / 200) / maker["fp"])
    assert iec["fp"] < 0.74


def test_tomoe_velocities_and_limits():
    liquid = result(LIQUID | {"seat": "replaceable rubber"}, method="tomoe")
    assert liquid["velocity_valve_m_s"] == approx(354 * 60 / 80**2)
    assert liquid["findings"]["VELOCITY"]["limit"] == 3
    assert "VELOCITY" not in result(LIQUID | {"seat": "vulcanized rubber"})["findings"]
    gas = result(BY_VOLUME | {"p2": "110 kPaa"}, method="tomoe")
    assert gas["velocity_valve_m_s"] == approx(124.5 * 2000 * 399.85 / (80**2 * 110))
    limits = [
        result(row | {"p2": "110 kPaa"}, method="tomoe")["findings"]["VELOCITY"]["limit"]
        for row in (BY_VOLUME, DRY, HOT)
    ]
    assert limits == [120, 50, 80]


def test_tomoe_has_full_cavitation_begin_at_fl_squared_of_the_head():
    row = LIQUID | {"p2": f"{1000 - 0.49 * 900 - 1} kPaa"}
    assert [result(row, method=m)["cavitation_regime"] for m in ("tomoe", "iec")] == [
        "full",
        "critical",
    ]


DN100 = {"valve_size": "100 mm", "schedule": "80", "method": "tomoe"}  # JIS wall 8.6, against 6.0
GEOMETRY = 18.5 * log10(100) - 10 * log10(16)


@pytest.mark.parametrize(
    ("row", "name", "level"),
    [
        (
            HOT | {"model": "507V", "p2": "600 kPaa"},
            "tomoe_507v",
            lambda cv: (
                -10.7
                + 10 * log10(cv * 0.7 * 1000 * 600)
                + GEOMETRY
                - 30 * log10(8.6 / 6)
                + 12 * log10(1000 / 600 - 1.05)
                - 3
            ),
        ),
        (
            LIQUID | {"model": "508V", "p2": "400 kPaa"},
            "tomoe_507v",
            lambda cv: (
                10 * log10(cv)
                + 12 * log10(0.0102 * 330)
                + 16 * log10(300)
                + GEOMETRY
                - 30 * log10(8.6)
                + 26.5
            ),
        ),
        (
            LIQUID | {"model": "507V"},
            "tomoe_507v",
            lambda cv: 10 * log10(cv) + 16 * log10(700) + GEOMETRY - 30 * log10(8.6) + 12.7,
        ),
        (
            AIR | {"fluid": "hydrogen", "fl": 0.7, "acoustic_efficiency": 1e-4},
            "tomoe_isa",
            lambda cv: (
                10 * log10(0.1 / 0.47 * 1e5 * cv * 0.7 * 2.105 * 1000 * 900)
                - (17 * log10(3072 * 1.4 * 7.85 * 8.6 / sqrt(cv * 0.7)) - 36)
                - 10
                + 3
            ),
        ),
        (
            DRY | {"p2": "100 kPaa", "acoustic_efficiency": 1e-3, "discharge": "atmosphere"},
            "tomoe_isa",
            lambda cv: 10 * log10(1e6 * cv * 0.7 * 2.105 * 1000 * 100) - 2 + 3,
        ),
        (
            LIQUID | {"p2": "400 kPaa"},
            "tomoe_isa",
            lambda cv: 10 * log10(cv * 0.7) + 8 * log10(0.1451 * 159) + 20 * log10(43.53) + 33,
        ),
        (
            LIQUID | {"p2": "400 kPaa", "kc": 0.3},
            "tomoe_isa",
            lambda cv: 10 * log10(cv * 0.7) + 8 * log10(0.1451 * 330) + 20 * log10(43.53) + 33,
        ),
    ],
)
def test_tomoe_noise_branch(row, name, level):
    ours = result(row | DN100)
    assert (ours["noise_method"], ours["noise_dba"]) == (name, approx(level(ours["cv_required"])))


@pytest.mark.parametrize(
    "row",
    [
        AIR,
        LIQUID,
        LIQUID | {"model": "507V", "p2": "960 kPaa"},
        AIR | {"model": "507V", "p2": "970 kPaa"},
    ],
)
def test_tomoe_gives_iec_noise_where_its_formulas_end(row):
    assert result(row | DN100)["noise_method"] == "iec"


def cv_of(method, fluid, flow, p1, dp, t1=None):
    row = {"fluid": fluid, "flow": flow, "p1": p1, "dp": dp, "t1": t1}
    return result(row, method=method)["cv_required"]


@pytest.mark.parametrize(
    ("inputs", "printed", "within"),
    [
        (("tomoe", "water", "100 m3/h", "0.3 MPaa", "0.05 MPa", "15 degC"), 164, 0.5),
        (("fci", "water", "160 gpm", "100 psia", "25 psi"), 32, 0.05),
        (("fci", "steam", "4000 lb/h", "100 psia", "25 psi"), 28.8, 0.05),
        (("fci", "steam", "4000 lb/h", "100 psia", "65 psi"), 22, 0.05),
        (("ckd", "water", "11.8 l/min", "0.3 MPag", "0.03 MPa"), 1.5, 0.01),
        (("ckd", "water", "3 l/min", "0.3 MPag", "0.05 MPa"), 0.29, 0.005),
        # The drop is printed to one figure; 0.0105 is what the formula gives.
        (("ckd", "water", "0.7 l/min", "0.3 MPag", "0.0105 MPa"), 0.15, 0.001),
        # CKD's steam examples use 201 where its formula has 198, and add 0.1 MPa for gauge.
        (("ckd", "steam", "4.0 kg/h", "0.5 MPaa", "0.1 MPa"), 0.1 * 201 / 198, 0.001),
        (("ckd", "steam", "20 kg/h", "0.3 MPaa", "0.024 MPa"), 1.22 * 201 / 198, 0.005),
        (("ckd", "steam", "3618 kg/h", "0.4 MPaa", "0.04 MPa"), 150 * 201 / 198, 0.05),
    ],
)
def test_handbook_cv_example(inputs, printed, within):
    assert cv_of(*inputs) == approx(printed, abs=within)


def test_masoneilan_examples_of_cv_ratio_and_gravity():
    low, high = (
        {"flow": f"{q} gpm", "p2": None, "dp": f"{dp} psi"} for q, dp in ((25, 100), (200, 25))
    )
    rows = [
        WATER | case | {"tag": "V", "p1": "300 psig", "rangeability": 15} for case in (low, high)
    ]
    found = audit(*rows, method="masoneilan").exceptions.filter(code="RANGEABILITY")
    assert found["value"].to_list() == [approx(16)]
    heavy, light = (result(LIQUID | {"specific_gravity": g})["cv_required"] for g in (0.9, 0.8))
    assert heavy / light == approx(1.061, abs=5e-4)  # printed as "less than 5 %"


@pytest.mark.parametrize(
    ("flow", "p1", "dp", "area"),
    [(226, 0.6, 0.1, 4.2), (50, 0.4, 0.0563, 1.5), (360, 0.3, 0.03, 16.7), (600, 0.5, 0.4, 10)],
)
def test_ckd_air_examples_and_the_choked_branch(flow, p1, dp, area):
    row = {"fluid": "air", "flow": f"{flow} l/min(ANR)", "p1": f"{p1} MPaa", "dp": f"{dp} MPa"}
    ours = result(row | {"t1": "20 degC", "effective_area": f"{area * 0.9} mm2"}, method="ckd")
    assert ours["effective_area_required_mm2"] == approx(area, rel=3e-3)
    assert ours["findings"]["UNDERSIZED"]["limit"] == approx(area * 0.9 / 5)


def test_iso_6358_with_c_and_b():
    flow = 600 * 2 * 0.6 * sqrt(1 - ((5 / 6 - 0.3) / 0.7) ** 2) * sqrt(293 / 333)
    row = {"fluid": "air", "flow": f"{flow} l/min(ANR)", "p1": "0.6 MPaa", "p2": "0.5 MPaa"}
    valve = {"t1": "60 degC", "sonic_conductance": 4, "critical_pressure_ratio": 0.3}
    ours = result(row | valve, method="ckd")
    assert (ours["sonic_conductance_required"], ours["capacity_pct"]) == approx((2, 50))


def test_tomoe_seat_leak_example():
    valve = {"rated_cv": 432, "seat_leak_ratio": 1e-5}
    liquid, gas = result(LIQUID | valve), result(GAS | valve)
    assert liquid["seat_leak_cv"] == approx(0.00432)
    assert liquid["seat_leak_m3_h"] == approx(0.00432 / 11.6 / sqrt(0.8 / 200))
    assert gas["seat_leak_m3_h"] == approx(3.01 * 0.00432 / sqrt(2 * 400 / (100 * 1900)))


def test_fci_leakage_classes():
    rows = [
        WATER | {"leakage_class": name, "shutoff_dp": "100 psi", "valve_size": "4 in"}
        for name in ("I", "II", "III", "IV", "V", "VI")
    ]
    results = audit(*rows).results
    assert results["class_leak_cv"].to_list() == approx([None, 0.55, 0.11, 0.011, None, None])
    assert results["class_leak_ml_min"].to_list() == approx([None] * 4 + [0.2, 1.7])


def test_reference_figures():
    ours = result(
        WATER | {"valve_size": "100 mm", "rated_cv": 432, "model": "507V", "flange": "JIS 10K"}
    )
    speed = 126 / 3600 / (math.pi / 4 * 0.10226**2)  # TOMOE's 2,100 L/min in schedule 40
    drop = (11.6 * 126 / 432) ** 2
    assert ours["loss_coefficient"] == approx(drop * 1000 / (500 * speed**2), rel=0.01)
    assert ours["equivalent_length_m"] == approx(8.5 * 10.226**4.87 / 2100**1.85 * drop, rel=1e-3)
    assert ours["av_required_m2"] == approx(24e-6 * ours["cv_required"])
    assert (ours["face_to_face_mm"], ours["flange_od_mm"], ours["flange_bolt_count"]) == (
        40,
        210,
        8,
    )
    assert ours["fl"] == 0.72


def test_steam_flow_from_a_heating_duty():
    duty = {"flow": None, "heated_water_flow": "1000 gal/h", "temperature_rise": "100 degF"}
    ours = result(DRY | duty | {"p1": "15 psig", "p2": "0 psig"})
    # 8.337 lb a gallon and 970 Btu/lb, both from the US guide
    assert ours["mass_flow_kg_h"] == approx(8337 * 100 / 970 * POUND, rel=2e-3)


def test_a_drop_is_assumed_only_on_request():
    rows = (WATER | {"p1": "10 barg", "p2": None}, WATER)
    assert audit(*rows).results["status"][0] == "rejected"
    ours = audit(*rows, assumed_drop_pct=10).results.row(0, named=True)
    assert ours["p1_kpaa"] - ours["p2_kpaa"] == approx(100)
    assert "dp" in ours["assumed"].split(",")
