"""The one reader of tables: CSV, xlsx and Parquet as people save them."""

from searoom.readers.table.dataset import Dataset as Dataset
from searoom.readers.table.reader import read_tables as read_tables
from searoom.readers.table.spec import Field as Field
from searoom.readers.table.spec import TableSpec as TableSpec

__all__: list[str] = []
