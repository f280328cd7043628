from datetime import UTC, date, datetime
from fractions import Fraction

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.reading import HEADER, batch_of, faults, opened, read, read_cells, saved
from valveaudit.contracts.inputs import WAIVERS
from valveaudit.errors import InputError, SettingsError

seeded = settings(derandomize=True, max_examples=40, deadline=None)
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def flows(*cells, separator=";"):
    rows = [HEADER.split(","), *(["A", cell, "5", "4"] for cell in cells)]
    return "\n".join(separator.join(row) for row in rows)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.500", "9,5", "1 250,5", "1.234.567"], [1500, 9.5, 1250.5, 1234567]),
        (["1,500", "9.5", "1'250.5", "1,00,000"], [1500, 9.5, 1250.5, 100000]),
        (["1,500", "0,125"], [1.5, 0.125]),
        (["9,5", "2.5"], [9.5, 2.5]),
        ([" 12 ", "１２．５", "−5", "1.2E+03", "+.5"], [12, 12.5, -5, 1200, 0.5]),
        (["N/A", "-", "TBD", "", "7"], [None, None, None, None, 7]),
    ],
)
def test_numbers_follow_the_files_own_evidence(tmp_path, cells, expected):
    batch = read(tmp_path, flows(*cells))
    assert (batch.values["flow"].to_list(), faults(batch)) == (expected, [])


@pytest.mark.parametrize(
    "text", [flows("1.500"), flows("1,500", "2,5", "2.5"), flows('"1,500"', separator=",")]
)
def test_a_mark_that_could_be_either_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"row 2, column 'flow.*'1.500'.*input\.decimal"):
        read(tmp_path, text)
    readings = {read(tmp_path, text, decimal=mark).values["flow"][0] for mark in ".,"}
    assert readings == {1.5, 1500}


def test_a_point_in_a_comma_file_is_the_decimal_mark(tmp_path):
    assert read(tmp_path, flows("1.500", separator=",")).values["flow"][0] == 1.5


def test_evidence_is_sought_to_the_end_and_a_late_contradiction_is_a_fault(tmp_path):
    assert read(tmp_path, flows("1.500", *["7"] * 900, "2,5")).values["flow"][0] == 1500
    batch = read(tmp_path, flows(*["2,5"] * 900, "2.5"))
    assert faults(batch) == [(900, "flow", "has another decimal mark than the rest of the file")]


def test_what_is_no_number_is_null_and_a_fault():
    cells = [
        "Bad",
        "I/O Timeout",
        "NaN",
        "inf",
        "1e999",
        "10-20",
        "<5",
        "10³",
        "1½",
        "1.2.3",
        "5 x",
    ]
    batch = read_cells("fl", cells)
    assert batch.values["fl"].null_count() == len(cells)
    assert batch.faults["row"].to_list() == list(range(len(cells)))
    stored = read_cells("fl", [float("nan"), float("inf"), None, -5.0])
    assert stored.values["fl"].to_list() == [None, None, None, -5]
    assert stored.typed("fl").to_list() == ["NaN", "inf", None, "-5"]
    assert stored.faults["row"].to_list() == [0, 1]


@seeded
@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=20),
    st.sampled_from([(".", ""), (".", ","), (",", "."), (",", "\u00a0"), (".", "'")]),
    st.booleans(),
)
def test_numbers_survive_their_spellings(cents, marks, wide):
    table = str.maketrans({".": marks[0], ",": marks[1]})
    cells = [f"{each / 100:,.2f}".translate(table) for each in cents]
    cells = [cell.translate(FULL_WIDTH) for cell in cells] if wide else cells
    assert read_cells("z", cells).values["z"].to_list() == [each / 100 for each in cents]


def test_sizes_in_their_usual_spellings():
    sizes = {'4"': 101.6, '1-1/2"': 38.1, "1½": 38.1, "3/4": 19.05, "DN100": 100, "DN 80": 80}
    sizes |= {"NPS 4": 101.6, "100A": 100, "１００Ａ": 100, "4B": 101.6, "2″": 50.8, "65": 65}
    batch = read_cells("valve_size [mm]", [*sizes, "4 x 2", '11/2"', "2-Jan"])
    assert batch.values["valve_size"].to_list() == pytest.approx([*sizes.values(), *[None] * 3])
    assert batch.faults.height == 3


@seeded
@given(
    st.integers(1, 400), st.sampled_from(["- ", " "]), st.sampled_from(['{}"', "{} in", "NPS {}"])
)
def test_inch_sizes_survive_their_spellings(eighths, gap, form):
    whole, part = divmod(Fraction(eighths, 8), 1)
    cell = form.format(gap[0].join(str(each) for each in (whole, part) if each))
    assert read_cells("pipe_size", [cell]).values["pipe_size"][0] == pytest.approx(eighths * 3.175)


@pytest.mark.parametrize(
    ("column", "spellings"),
    [
        ("schedule", {"Sch 40": "40", "std": "STD", "SCH. 10s": "10S", "JIS Sch40": "JIS 40"}),
        ("characteristic", {"Equal %": "equal_percentage", "EQ%": "equal_percentage"}),
        ("style", {"GLOBE CAGE": "globe_cage", "バタフライ弁": "butterfly", "N/A": None}),
        ("phase", {"Vapour": "gas", "液体": "liquid", "Two-Phase": "two_phase"}),
        ("leakage_class", {"Class IV": "IV", "6": "VI", "ANSI/FCI 70-2 V": "V"}),
        ("case", {"最大": "max", "Max.": "Max.", " Start-up ": "Start-up"}),
        ("tag", {"00417": "00417", " ＦＶ-1\u3000": "ＦＶ-1", "-": None}),
        ("rangeability", {"50:1": 50, "30": 30}),
    ],
)
def test_words_become_canonical(column, spellings):
    batch = read_cells(column, list(spellings))
    assert (batch.values[column].to_list(), faults(batch)) == (list(spellings.values()), [])


def test_an_unknown_word_is_a_fault_until_the_settings_map_it():
    assert faults(read_cells("style", ["ball", "GLB"])) == [(1, "style", "is not a known choice")]
    assert faults(read_cells("schedule", ["45"])) == [(0, "schedule", "is not a pipe schedule")]
    batch = read_cells("style", ["glb "], values={"style": {"GLB": "globe"}})
    assert batch.values["style"].to_list() == ["globe"]


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"A": "p9"}},
        {"units": {"flw": "kg/h"}},
        {"units": {"flow": "bar"}},
        {"values": {"styl": {}}},
        {"values": {"style": {"G": "round"}}},
        {"timezone": "Mars/Base"},
        {"encoding": "rot13"},
        {"separator": '"'},
    ],
)
def test_unknown_names_in_the_settings_are_refused(tmp_path, options):
    with pytest.raises(SettingsError, match=f"input.{next(iter(options))}"):
        read(tmp_path, flows("1"), **options)


@pytest.mark.parametrize(
    "cell",
    [
        *("2025-01-31 14:30:00", "2025-01-31T14:30:00Z", "2025-01-31T23:30:00.000+09:00"),
        *("2025/1/31 14:30", "31.01.2025 14:30", "1/31/2025 2:30:00 PM", "31-Jan-25 14:30:00"),
        *("Jan 31, 2025 2:30 pm", "2025年1月31日 14時30分", "20250131T143000Z"),
        "Fri, 31 Jan 2025 09:30:00 -0500",
    ],
)
def test_timestamps_in_their_usual_spellings(cell):
    expected = datetime(2025, 1, 31, 14, 30, tzinfo=UTC)
    assert read_cells("timestamp", [cell]).values["timestamp"].to_list() == [expected]


def test_day_and_month_are_never_guessed():
    def first(cells, **options):
        return read_cells("timestamp", cells, **options).values["timestamp"][0].date()

    for unclear in (["01/02/2025"], ["24/01/02"], ["01/02/2025", "13/02/2025", "02/13/2025"]):
        with pytest.raises(InputError, match="date_order"):
            first(unclear)
    assert first(["01/02/2025"] * 600 + ["13/02/2025"]) == date(2025, 2, 1)
    assert first(["01/02/25"], date_order="mdy") == date(2025, 1, 2)


@pytest.mark.parametrize("typed", [True, False])
def test_local_times_are_placed_or_faulted(typed):
    times = [datetime(2025, 7, 1, 12), datetime(2025, 3, 30, 2, 30), datetime(2025, 10, 26, 2, 30)]
    batch = read_cells(
        "timestamp", times if typed else list(map(str, times)), timezone="Europe/Berlin"
    )
    assert batch.values["timestamp"].to_list() == [datetime(2025, 7, 1, 10, tzinfo=UTC), None, None]
    assert batch.faults["row"].to_list() == [1, 2]


def test_a_stated_zone_beats_the_settings():
    tokyo = (
        pl.Series([datetime(2025, 1, 1, 9)])
        .dt.cast_time_unit("ns")
        .dt.replace_time_zone("Asia/Tokyo")
    )
    for cells in (tokyo, ["2025-01-01T00:00:00Z"], ["2025-01-01 01:00:00", "2025-01-01 00:00:00Z"]):
        times = read_cells("timestamp", cells, timezone="Europe/Berlin").values["timestamp"]
        assert set(times) == {datetime(2025, 1, 1, tzinfo=UTC)}


def test_impossible_dates_are_faults():
    batch = read_cells("timestamp", ["2025-02-30", "2025-01-01 25:00", "45000", "soon", None])
    assert faults(batch) == [(row, "timestamp", "is not a date") for row in range(4)]


def test_waivers_ignore_the_settings_meant_for_the_valve_list(tmp_path):
    path = saved(tmp_path, "Tag,Code,Reason,Valid until\nFV-1,low margin,Known,31.12.2026\n")
    options = {"sheet": "Valves", "columns": {"Reason": "service"}, "timezone": "Asia/Tokyo"}
    values = batch_of(opened(path, WAIVERS, **options)).values
    assert values.row(0) == (2, "FV-1", "LOW_MARGIN", "Known", date(2026, 12, 31))
    assert values.schema["expiry"] == pl.Date
