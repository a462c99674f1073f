"""Reads and filters every Parquet file under a folder with pyarrow, and compares it with its CSV twin."""

import sys
from pathlib import Path

import pyarrow
import pyarrow.csv
import pyarrow.parquet

files = sorted(Path(sys.argv[1]).rglob("*.parquet"))
assert {"summary", "replications", "draws"} <= {file.stem for file in files}

for file in files:
    table = pyarrow.parquet.read_table(file)
    assert {str(kind) for kind in table.schema.types} <= {"string", "double", "int64"}, table.schema

    options = pyarrow.csv.ConvertOptions(column_types=table.schema, strings_can_be_null=True)
    assert table.equals(pyarrow.csv.read_csv(file.with_suffix(".csv"), convert_options=options)), file

    methods = table["method"].to_pylist()
    chosen = pyarrow.parquet.read_table(file, filters=[("method", "==", methods[0])])
    assert chosen.num_rows == methods.count(methods[0]), file

print(
    f"ok: pyarrow {pyarrow.__version__} reads and filters {len(files)} Parquet files, equal to their CSV twins"
)
