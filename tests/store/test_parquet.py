"""What we write is what three independent readers get back."""

from datetime import UTC, date, datetime

import duckdb
import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from valveaudit import RunError
from valveaudit.contracts.column import TIME, coded
from valveaudit.store import writers
from valveaudit.store.parquet import file
from valveaudit.store.writers import write_parquet

WORDS = ["", "min", "最大", "a\0b", "x" * 300]
CELLS = [
    (pl.Boolean, st.booleans()),
    (pl.Int32, st.integers(-(2**31), 2**31 - 1)),
    (pl.Int64, st.integers(-(2**63), 2**63 - 1)),
    (pl.Float64, st.floats()),
    (pl.Date, st.dates(date(1800, 1, 1), date(2500, 1, 1))),
    (TIME, st.datetimes(datetime(1800, 1, 1), datetime(2500, 1, 1), timezones=st.just(UTC))),
    (pl.String, st.text()),
    (pl.String, st.sampled_from(WORDS)),
    (pl.Enum(WORDS), st.sampled_from(WORDS)),
    (coded("test"), st.text(max_size=2)),
]


@st.composite
def tables(draw):
    rows = draw(st.integers(0, 70))

    def column(dtype, cells):
        cells = draw(st.sampled_from([cells, cells | st.none(), st.none()]))
        return pl.Series(draw(st.lists(cells, min_size=rows, max_size=rows)), dtype=dtype)

    kinds = draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3))
    return pl.DataFrame({f"{i}.é b": column(*kind) for i, kind in enumerate(kinds)})


def assert_round_trip(path, *frames):
    write_parquet(path, "table", frames)
    expected = pl.concat(frames).with_columns(
        (pl.selectors.enum() | pl.selectors.categorical()).cast(pl.String)
    )
    with duckdb.connect(config={"threads": 1}) as database:
        by_duckdb = pl.DataFrame(database.read_parquet(str(path)).to_arrow_table())
    in_utc = pl.selectors.datetime().dt.convert_time_zone("UTC")
    for found in (pl.read_parquet(path), pl.DataFrame(pq.read_table(path)), by_duckdb):
        assert_frame_equal(found.with_columns(in_utc), expected, check_exact=True)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(tables(), st.integers(0, 70))
def test_any_table_cut_anywhere(tmp_path_factory, table, cut):
    path = tmp_path_factory.getbasetemp() / "any.parquet"
    assert_round_trip(path, table[:cut], table[cut:], pl.concat([table[cut:], table]))


@pytest.mark.parametrize("words", [1, 2, 256, 257, 65_536, 65_537])
def test_dictionaries_of_every_width(tmp_path, words):
    numbers = np.random.default_rng(1).permutation(70_001) % words
    text = "w" + pl.Series(numbers).cast(pl.String)
    patchy = text.clone().scatter(np.arange(0, 70_001, 7), None)
    # Mostly one word, so that a glance takes it for repeating text
    rare = pl.concat([pl.Series(["usual"]).new_from_index(0, 70_001 - 900), text[:900]])
    frame = pl.DataFrame(
        {
            "plain": patchy,
            "empty_page": text.clone().scatter(np.arange(30_000, 70_000), None),
            "rare": rare,
            "enum": text.cast(pl.Enum(text.unique())),
            "coded": text.cast(coded("test")),
            "patchy": patchy.cast(coded("test")),
        }
    )
    assert_round_trip(tmp_path / "words.parquet", frame)


@pytest.mark.parametrize("longest", [2, 4, 63, 64, 200])
def test_values_that_come_in_runs(tmp_path, longest):
    random = np.random.default_rng(1)
    lengths = random.integers(max(1, longest - 2), longest + 1, 70_000 if longest < 5 else 2000)
    number = pl.Series(np.arange(lengths.size).repeat(lengths))
    frame = pl.DataFrame({"count": number}).with_columns(
        computed=pl.col("count").sqrt(),
        patchy=pl.when(pl.row_index() % 7 > 0).then(pl.col("count") * 0.1),
        constant=pl.lit(-1.5),
        time=pl.col("count").cast(TIME),
        tag=pl.format("FV-{}", "count"),
        recurring=pl.format("FV-{}", pl.col("count") % (lengths.size - 3)),
    )
    assert_round_trip(tmp_path / "runs.parquet", frame)
    as_categories = pq.read_table(tmp_path / "runs.parquet", read_dictionary=["tag", "recurring"])
    for name in ("tag", "recurring"):
        assert as_categories[name].cast("string").to_pylist() == frame[name].to_list()
    with duckdb.connect() as database:
        groups = database.read_parquet(str(tmp_path / "runs.parquet")).aggregate(
            "constant, count(*)"
        )
        assert groups.fetchall() == [(-1.5, frame.height)]


def test_the_sign_of_zero_survives_a_run(tmp_path):
    zeros = np.array([0.0, -0.0]).repeat(40)
    write_parquet(tmp_path / "zeros.parquet", "table", [pl.DataFrame({"zero": zeros})])
    assert pq.read_table(tmp_path / "zeros.parquet")["zero"].to_numpy().tobytes() == zeros.tobytes()


def test_text_that_is_all_empty_or_all_different(tmp_path):
    frame = pl.DataFrame({"empty": [""] * 600, "different": [f"é{i}" * i for i in range(600)]})
    assert_round_trip(tmp_path / "text.parquet", frame, frame[593:])


@pytest.mark.parametrize("limit", [("MAX_GROUP_ROWS", 2), ("MAX_GROUP_BYTES", 1000)])
def test_many_columns_and_row_groups(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(file, *limit)
    frame = pl.DataFrame(np.random.default_rng(1).random((64, 200)))
    assert_round_trip(tmp_path / "wide.parquet", frame)
    assert pq.read_metadata(tmp_path / "wide.parquet").num_row_groups >= 32


def test_words_of_other_tables_stay_out_of_the_file(tmp_path):
    shared = pl.Series("area", ["OTHER PLANT", "North", "South"], dtype=coded("area"))
    write_parquet(tmp_path / "one.parquet", "table", [shared[1:].to_frame()])
    stored = pq.read_table(tmp_path / "one.parquet", read_dictionary=["area"])
    assert sorted(stored["area"].chunk(0).dictionary.to_pylist()) == ["North", "South"]


def test_batches_of_different_types_are_refused(tmp_path):
    frames = [pl.DataFrame({"a": [1]}), pl.DataFrame({"a": [1.0]})]
    with pytest.raises(RunError, match="differ in their columns"):
        write_parquet(tmp_path / "mixed.parquet", "table", frames)


def test_only_numbers_that_shrink_are_compressed(tmp_path):
    noise = pl.Series(np.random.default_rng(1).random(50_000))
    frame = pl.DataFrame(
        {"noise": noise, "patchy": noise.set(noise < 0.3, None), "round": noise.round(1)}
    )
    swapped = frame.select(noise="round", patchy="round", round="patchy")
    assert_round_trip(tmp_path / "numbers.parquet", frame, swapped)
    group = pq.read_metadata(tmp_path / "numbers.parquet").row_group(0)
    codecs = [group.column(position).compression for position in range(3)]
    assert codecs == ["UNCOMPRESSED", "UNCOMPRESSED", "SNAPPY"]


def test_texts_that_share_a_hash_stay_apart(tmp_path, monkeypatch):
    monkeypatch.setattr(pl.Series, "hash", lambda cells: cells.str.len_bytes().cast(pl.UInt64))
    frame = pl.DataFrame({"message": [f"text {number % 100}" for number in range(1000)]})
    assert_round_trip(tmp_path / "collisions.parquet", frame)


def test_tables_written_in_slices_keep_their_order(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "SLICE_ROWS", 10)
    tables = {str(rows): pl.DataFrame({"row": np.arange(rows)}) for rows in (0, 10, 95)}
    writers.write_tables(tables, {name: tmp_path / name for name in tables}, writers.plain_file)
    for name, table in tables.items():
        assert_frame_equal(pl.read_parquet(tmp_path / name), table)
