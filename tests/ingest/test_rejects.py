import polars as pl
import pytest

from ingest.reading import HEADER, batch_of, opened, saved
from valveaudit.ingest import RejectLayout

FILES = {
    "clean": f"{HEADER},note\n=A,1.500,500,400,-x\n",
    "german": "Tag;Flow;P1;P2;Zeit\n;kg/h;bara;bara;\nB;1.500;9,125;4;x\nC;2;5,5;4;x",
    "wide": 'Tag,Flow Max (gpm),Flow Min (t/h),P1 (psig),dP (psi),Size\nD,"1,500",2.5,50,5,4"',
    "dated": f"{HEADER},time\nE,1,5,4,01/02/2025 10:00\nE,1,5,4,13/02/2025 10:00",
}


def rerun(folder, sources, **options):
    """Reject each file's first row, write it as a run does, and read it again."""
    layout = RejectLayout(sources)
    cells = pl.concat(layout.rows(batch_of(source), pl.Series([0])) for source in sources)
    cells = cells.select(pl.all().str.replace(r"^([=+@-]\D)", "'${1}"))
    cells = cells.with_columns(rejected_from=pl.lit("a:2"), rejected_reasons=pl.lit("why; so"))
    cells.write_csv(folder / "rejected.csv", include_bom=True)
    return layout, batch_of(opened(folder / "rejected.csv", **options))


@pytest.mark.parametrize("names", [*([name] for name in FILES), list(FILES)], ids="+".join)
def test_rejected_rows_mean_the_same_when_run_again(tmp_path, names):
    sources = [opened(saved(tmp_path, FILES[name], f"{name}.csv")) for name in names]
    _, again = rerun(tmp_path, sources)
    before = pl.concat([batch_of(source).values.head(1) for source in sources], how="diagonal")
    assert again.values.select(before.columns[1:]).equals(before.drop("source_row"))
    assert again.faults.is_empty()


def test_one_clean_file_keeps_its_headers_and_cells(tmp_path):
    layout, again = rerun(tmp_path, [opened(saved(tmp_path, FILES["clean"]))])
    assert layout.columns == [*HEADER.split(","), "note"]
    assert (again.typed("flow")[0], again.carried.to_dicts()) == ("1.500 kg/h", [{"note": "-x"}])


def test_the_same_settings_read_the_rejected_rows(tmp_path):
    options = {"separator": ";", "encoding": "cp1252", "decimal": ","}
    options |= {"columns": {"dp": "shutoff_dp [bar]", "fl": "ignore"}}
    text = "tag;Max flow (t/h);p1 (bara);Delta P (bar);dp;fl\nSüd;1,500;5;1;9;x"
    source = opened(saved(tmp_path, text, encoding="cp1252"), **options)
    _, again = rerun(tmp_path, [source], **options)
    assert again.values.equals(batch_of(source).values)
