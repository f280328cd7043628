"""Factors at the working travel, and the recommended size."""

import math

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.optimize import brentq

from support import AIR, ROOT, WATER, audit, result
from valveaudit import InputError

TRAVEL, CV, XT, FL = [20, 50, 100], [10, 60, 300], [0.7, 0.6, 0.25], [0.9, 0.85, 0.6]
BALL = {"model": "ball a", "style": None, "rated_cv": None, "valve_size": "3 in"}


def catalog(tmp_path, **columns):
    curve = {"travel_pct": TRAVEL, "cv": CV, "xt": XT, "fl": FL} | columns
    valve = {"model": "Ball A", "style": "segmented_ball", "valve_size [mm]": 80}
    pl.DataFrame(valve | curve).write_csv(tmp_path / "catalog.csv")
    return tmp_path / "catalog.csv"


def test_cv_and_travel_agree_with_the_factors_at_that_travel(tmp_path):
    row = AIR | BALL | {"flow": "6000 kg/h", "p2": "200 kPaa", "gamma": 1.4, "density": "12 kg/m3"}

    def choked_cv(xt):
        return 6000 / (2.7341 * 2 / 3 * math.sqrt(xt * 1000 * 12))

    travel = brentq(
        lambda h: np.interp(h, TRAVEL, CV) - choked_cv(np.interp(h, TRAVEL, XT)), 20, 100
    )
    ours = result(row, catalog=catalog(tmp_path))
    assert ours["travel_pct"] == approx(travel)
    assert (ours["cv_required"], ours["xt"]) == approx(
        (np.interp(travel, TRAVEL, CV), np.interp(travel, TRAVEL, XT))
    )
    assert choked_cv(0.25) / ours["cv_required"] > 1.5
    assert (ours["rated_cv"], ours["style"]) == (300, "segmented_ball")
    assert not {"xt", "fl", "characteristic"} & set(ours["assumed"].split(","))


def test_the_row_beats_the_catalogue(tmp_path):
    ours = result(WATER | BALL | {"fl": 0.77, "rated_cv": 150}, catalog=catalog(tmp_path))
    assert (ours["fl"], ours["rated_cv"]) == (0.77, 150)
    assert ours["travel_pct"] == approx(np.interp(2 * ours["cv_required"], CV, TRAVEL))


def test_past_the_curve_the_valve_is_undersized_with_its_rated_factors(tmp_path):
    ours = result(WATER | BALL | {"flow": "500 m3/h"}, catalog=catalog(tmp_path))
    assert ours["fl"] == 0.6 and ours["travel_pct"] > 100 and "UNDERSIZED" in ours["findings"]


def test_a_size_that_the_catalogue_lacks_is_said(tmp_path):
    ours = result(WATER | BALL | {"valve_size": "100 mm"}, catalog=catalog(tmp_path))
    assert {"catalog", "capacity"} <= set(ours["not_checked"].split(","))


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"cv": [10, 5, 300]}, "row 3.*falls"),
        ({"travel_pct": [20, 50, 90]}, "row 4.*100"),
        ({"travel_pct": [20, 20, 100]}, "twice"),
        ({"fl": [0.9, 85, 0.6]}, "row 3: fl '85"),
        ({"cv": [10, None, 300]}, "row 3: cv is missing"),
    ],
)
def test_a_faulty_catalogue_stops_the_run(tmp_path, columns, said):
    with pytest.raises(InputError, match=said):
        audit(WATER, catalog=catalog(tmp_path, **columns))


def test_tomoes_example_moves_up_to_100_mm(tmp_path):
    """Only the 176 is TOMOE's figure; the other ratings are synthetic."""
    sizes = {"model": "507V", "valve_size [mm]": [50, 80, 100, 150], "travel_pct": 100}
    pl.DataFrame(sizes | {"cv": [70, 176, 280, 600]}).write_csv(tmp_path / "catalog.csv")
    row = {"fluid": "water", "flow": "100 m3/h", "p1": "0.3 MPaa", "p2": "0.25 MPaa"}
    valve = {"t1": "15 degC", "model": "507V", "valve_size": "80 mm"}
    tag = audit(row | valve, catalog=tmp_path / "catalog.csv").tags.row(0, named=True)
    assert (tag["recommended_size_mm"], tag["recommended_cv"]) == (
        100,
        approx(164 / 0.8, rel=0.005),
    )


@pytest.mark.parametrize(
    ("line", "flows", "size"),
    [
        ("100 mm", [1, 20], 50),  # 40 mm has the Cv, but is less than half the line
        ("80 mm", [1, 20], 40),
        ("80 mm", [1, 27.5], 50),  # 40 mm would do, but for its reducers
        ("80 mm", [1, 2000], None),
    ],
)
def test_recommended_size_passes_every_case_in_every_batch(line, flows, size):
    rows = [WATER | {"tag": "V", "flow": f"{flow} m3/h", "pipe_size": line} for flow in flows]
    tags = audit(*rows, WATER, catalog=ROOT / "data/catalog.csv", batch_rows=1).tags
    assert tags["recommended_size_mm"].to_list() == [size, None]
    assert tags["recommendation"][0] and tags["recommendation"][1] is None
