"""A Parquet writer for flat tables, after the Apache Parquet format specification.

polars and pyarrow write a file from one thread of control and visit every cell of it. Here each
batch encodes its own row groups, from whole buffers, and a file is these groups laid end to end.
"""

from valveaudit.store.parquet.file import ParquetFile, RowGroup, Sink, row_groups

__all__ = ["ParquetFile", "RowGroup", "Sink", "row_groups"]
