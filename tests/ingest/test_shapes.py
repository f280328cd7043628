import pytest

from ingest.reading import HEADER, batch_of, faults, opened, read, saved
from valveaudit.errors import InputError


def test_what_is_no_data_is_skipped_and_counted(tmp_path):
    lines = [
        "Control valve list, rev B",
        "",
        ",Tag No.,Flow,,Inlet Press,Outlet Press",
        ",,kg/h,,[kPaa],(kPaa)",
        ",FV-1,1,,5,4",
        ",,,,,",
        ",Tag No.,Flow,,Inlet Press,Outlet Press",
        ",,kg/h,,[kPaa],(kPaa)",
        ",,2,,5,4",
        ",FV-3,,,,",
        ",FV-4 see note 2,,,,",
        ",Total,3,,,",
        "Note: pressures from the 2019 survey",
    ]
    source = opened(saved(tmp_path, "\n".join(lines)))
    batch = batch_of(source)
    rows = [(5, "FV-1"), (9, None), (10, "FV-3"), (11, "FV-4 see note 2")]
    assert batch.values.select("source_row", "tag").rows() == rows
    assert (batch.carried.width, faults(batch)) == (0, [])
    counts = {"title": 1, "blank": 2, "repeated header": 2, "total": 1, "note": 1}
    assert (source.describe()["skipped"], source.describe()["header_row"]) == (counts, 3)


def test_a_first_row_without_numbers_is_not_taken_for_a_header(tmp_path):
    batch = read(tmp_path, "tag,flow,flow_unit,p1 [bara],dp [bar]\nspare,,t/h,,\nB,1,t/h,5,1")
    assert batch.values["tag"].to_list() == ["spare", "B"]


@pytest.mark.parametrize("second", ["tag,flow [t/h],p1 [barg],p2 [barg]", ",t/h,barg,barg"])
def test_a_second_table_with_other_units_is_refused(tmp_path, second):
    with pytest.raises(InputError, match="row 3 starts a table with other headers or units"):
        read(tmp_path, f"{HEADER}\nA,1,5,4\n{second}\nB,1,5,4")


@pytest.mark.parametrize(
    "header",
    [
        ",Process data,,,,\nTag,Flow [kg/h],P1 [kPaa],P2 [kPaa],Temp [K],Note",
        "Tag,Flow,Inlet,Outlet,Inlet,Note\n,Rate,Pressure,Pressure,Temp.,\n,kg/h,kPaa,kPaa,K,",
        ",,Pressure (kPaa),,,\nTag,Flow (kg/h),Inlet,Outlet,Temp (K),Note",
        "Tag,Flow,Pressure,,Temp,Note\n,,Inlet,Outlet,,\nUnits,kg/h,kPaa,kPaa,K,-",
    ],
)
def test_headers_of_several_rows(tmp_path, header):
    batch = read(tmp_path, f"{header}\nFV-1,1,5,4,300,x")
    assert batch.values.select("flow", "p1", "p2", "t1").rows() == [(1, 5, 4, 300)]
    assert batch.carried.columns == ["Note"]


@pytest.mark.parametrize("between", ["", ",,,\n", "-,-,-,-\n"])
def test_a_row_of_units_may_repeat_the_header_or_stand_apart(tmp_path, between):
    batch = read(tmp_path, f"tag,flow [kg/h],p1 (kPa(a)),p2\n{between},kg/h,kPa(a),bara\nA,1,500,4")
    assert batch.values.select("flow", "p1", "p2").rows() == [(1, 500, 400)]


def test_case_names_cut_off_from_their_header_are_refused(tmp_path):
    text = "tag,p1 [bara],dp [bar],flow [t/h],,\nPart one,,,,,\n,,,Max,Norm,Min\nA,5,1,3,2,1"
    with pytest.raises(InputError, match="row 3 starts a table"):
        read(tmp_path, text)


def test_a_valve_named_in_words_is_no_note(tmp_path):
    batch = read(tmp_path, f"{HEADER},fluid\nA,1,5,4,air\nBoiler feed valve,,,,water")
    assert batch.values["tag"].to_list() == ["A", "Boiler feed valve"]


def test_a_design_temperature_is_not_the_inlet_temperature(tmp_path):
    batch = read(tmp_path, f"Valve,Operating,,,Design\n{HEADER},Temp [K]\nFV-1,1,5,4,700")
    assert "t1" not in batch.values


@pytest.mark.parametrize(
    "text",
    [
        "Tag,Flow Max [kg/h],Flow Min [kg/h],P1 Max [kPaa],P1 Min [bara],P2 [kPaa]\nA,9,1,700,8,4",
        "Tag,Flow [kg/h],,P1 [kPaa],,P2 [kPaa]\n,Max.,Min.,Max.,Min.,\nA,9,1,700,800,4",
        "Tag,P2,Max,,Min,\n,,Flow,P1,Flow,P1\n,kPaa,kg/h,kPaa,kg/h,kPaa\nA,4,9,700,1,800",
        "Tag,Flow,,P1,,P2\n,kg/h,,kPaa,,kPaa\n,Max,Min,Max,Min,\nA,9,1,700,800,4",
        "Tag,Flow,,P1,,P2\n,Max,Min,Max,Min,\n,kg/h,,kPaa,,kPaa\nA,9,1,700,800,4",
    ],
)
def test_one_row_a_valve_becomes_one_row_a_case(tmp_path, text):
    values = read(tmp_path, text).values
    assert values.select("case", "flow", "p1", "p2").rows() == [
        ("min", 1, 800, 4),
        ("max", 9, 700, 4),
    ]
    assert values["source_row"].to_list() == [text.count("\n") + 1] * 2


def test_an_empty_case_is_no_row_but_an_empty_valve_is(tmp_path):
    header = "tag,Min flow,Normal flow,Max flow,flow unit,p1 [bara],dp [bar]"
    values = read(tmp_path, f"{header}\nA,-,2,3,t/h,5,1\nB,,,,t/h,5,1").values
    assert values.select("tag", "case").rows() == [("A", "normal"), ("A", "max"), ("B", "normal")]


def test_a_lone_maximum_makes_no_case(tmp_path):
    batch = read(tmp_path, f"{HEADER},Max Temp [K]\nA,1,5,4,700")
    assert not {"case", "t1"} & set(batch.values.columns)


def test_tags_once_merged_are_filled_only_where_the_pattern_is_plain(tmp_path):
    rows = "A,1,5,4,min,water\n,2,5,,max,\nB,1,5,4,min,air\n{},2,5,4,max,"
    values = read(tmp_path, f"{HEADER},case,fluid\n{rows.format('')}").values
    assert values.select("tag", "fluid").rows() == [("A", "water")] * 2 + [("B", "air")] * 2
    assert values["p2"][1] is None
    values = read(tmp_path, f"{HEADER},case,fluid\n{rows.format('B')}").values
    assert values["tag"].to_list() == ["A", None, "B", "B"]
