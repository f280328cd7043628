"""Fill a workbook's sheets column-wise.

XlsxWriter lays the workbook out, but takes microseconds a cell. So the rows below the headers are
built as XML by polars and spliced in as the file is copied, with no temporary file.
"""

import re
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from typing import IO
from zipfile import ZIP64_LIMIT, ZIP_DEFLATED, ZipFile

import polars as pl
from xlsxwriter.utility import xl_col_to_name

ROWS_AT_A_TIME = 20_000
MAX_TEXT = 32_767  # characters in a cell
_MARKUP_A_CELL = 90  # bytes, at most
_EPOCH_DAY = 25_569  # 1970-01-01 as Excel counts
_MILLISECONDS_A_DAY = 86_400_000
# XML cannot hold most control characters. Excel spells them _xHHHH_.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"} | {
    chr(code): f"_x{code:04X}_" for code in (*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF)
}


def splice(layout: BytesIO, bodies: Mapping[int, pl.DataFrame], path: Path) -> None:
    """Copy `layout` to `path`, with each body below the header of the sheet at its position."""
    by_member = {f"xl/worksheets/sheet{index + 1}.xml": body for index, body in bodies.items()}
    with ZipFile(layout) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for member in source.namelist():
            is_huge = member in by_member and _may_need_zip64(by_member[member])
            with target.open(member, "w", force_zip64=is_huge) as file:
                if member in by_member:
                    _write_sheet(file, source.read(member).decode(), by_member[member])
                else:
                    file.write(source.read(member))


def _may_need_zip64(body: pl.DataFrame) -> bool:
    """It must be chosen before the size is known, and some programs cannot read it."""
    return body.estimated_size() + body.height * body.width * _MARKUP_A_CELL > ZIP64_LIMIT


def _write_sheet(file: IO[bytes], xml: str, body: pl.DataFrame) -> None:
    rows = body.rename({name: str(i) for i, name in enumerate(body.columns)})
    extent = f'<dimension ref="A1:{xl_col_to_name(rows.width - 1)}{rows.height + 1}"/>'
    head, end, tail = re.sub("<dimension [^>]*>", extent, xml, count=1).partition("</sheetData>")
    styles = _column_styles(head)
    cells = [_cell(column, styles.get(i, "0")) for i, column in enumerate(rows)]
    row = pl.concat_str(
        pl.lit('<row r="'), "r", pl.lit('">'), *cells, pl.lit("</row>"), ignore_nulls=True
    )
    file.write(head.encode())
    for part in rows.with_row_index("r", offset=2).iter_slices(ROWS_AT_A_TIME):
        numbered = part.lazy().with_columns(pl.col.r.cast(pl.String))
        file.write(numbered.select(row.str.join().cast(pl.Binary)).collect().item())
    file.write((end + tail).encode())


def _column_styles(xml: str) -> dict[int, str]:
    """A cell does not inherit its column's format; it has to name it."""
    spans = re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', xml)
    return {i: style for first, last, style in spans for i in range(int(first) - 1, int(last))}


def _cell(column: pl.Series, style: str) -> pl.Expr:
    """Null for an empty cell. Text is always an inline string, so none can become a formula."""
    value, opening, closing = pl.col(column.name), "><v>", "</v></c>"
    if column.dtype == pl.String:
        value = (
            value.str.head(MAX_TEXT)
            .str.replace_all("_(x[0-9A-Fa-f]{4})", "_x005F_${1}")
            .str.replace_many(_ESCAPES)
        )
        opening, closing = ' t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
    elif column.dtype.is_temporal():
        value = value.dt.epoch("ms") / _MILLISECONDS_A_DAY + _EPOCH_DAY
    start = pl.lit(f'<c r="{xl_col_to_name(int(column.name))}')
    return pl.concat_str(start, "r", pl.lit(f'" s="{style}"{opening}'), value, pl.lit(closing))
