import pickle

import pytest

from ingest.reading import batch_of, faults, opened, saved
from valveaudit.contracts.inputs import REGISTER
from valveaudit.errors import InputError

VALVES = """Tag No.,Rated Cv,flow_unit,p2 [bara],Owner
A,100,t/h,2,north
B,many,m3/h,2,south
C,1,t/h,2,
C,2,t/h,2,
"""


def joined(folder, conditions, valves=VALVES):
    register = opened(saved(folder, valves, "valves.csv"), REGISTER)
    return pickle.loads(pickle.dumps(opened(saved(folder, conditions), register=register)))


def test_a_filled_cell_beats_the_register_which_gives_the_rest(tmp_path):
    source = joined(tmp_path, "tag,flow,p1 [bara],rated_cv,owner\nA,1,5,,x\nA,1,5,7,x\nB,2,5,8,x")
    batch = batch_of(source)
    rows = [(1000, "mass", 200, 100), (1000, "mass", 200, 7), (2, "volume", 200, 8)]
    assert batch.values.select("flow", "flow_kind", "p2", "rated_cv").rows() == rows
    assert batch.from_register("rated_cv").to_list() == [True, False, False]
    assert (batch.typed("p2")[0], batch.typed("flow")[2]) == ("2 bara", "2 m3/h")
    assert batch.carried["Owner_input"].to_list() == ["north", "north", "south"]
    assert source.columns == {"tag", "flow", "p1", "p2", "rated_cv"}
    assert (list(source.carried), faults(batch)) == (batch.carried.columns, [])


def test_faults_of_the_join_reach_their_rows(tmp_path):
    batch = batch_of(
        joined(tmp_path, "tag,flow,p1 [bara],rated_cv\nA,1,5,x\nB,1,5,\nC,1,5,\nD,1,5,")
    )
    assert faults(batch) == [
        (0, "rated_cv", "is not a number"),
        (1, "rated_cv", "is not a number"),
        (2, "tag", "is in the register more than once"),
        (3, "tag", "is not in the register"),
    ]
    assert batch.values["rated_cv"].null_count() == 4
    assert batch.typed("rated_cv").to_list() == ["x", "many", None, None]
    assert "valves.csv" in batch.faults["remedy"][1]


def test_the_registers_pressure_units_must_say_gauge_or_absolute(tmp_path):
    with pytest.raises(InputError, match="neither gauge nor absolute"):
        joined(tmp_path, "tag,flow [t/h],p1,dp [bar]\nA,1,5,1", "tag,p1_unit\nA,bar")
