"""Writes every_type.parquet: a column of each type of Arrow, with a null in its second row, in two row groups."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import numpy
import pyarrow as pa
import pyarrow.parquet

WHOLE = [1, None, 100, 7]
DECIMALS = [Decimal("-0.25"), None, Decimal("100.75"), Decimal("7.5")]
DAYS = [date(2024, 3, 1), None, date(2024, 3, 2), date(2024, 3, 1)]
GAP = numpy.array([False, True, False, False])

columns = {
    f"{sign}int{bits}": pa.array(WHOLE, f"{sign}int{bits}") for sign in ("", "u") for bits in (8, 16, 32, 64)
}
columns |= {
    "float16": pa.array(numpy.array([1, 0, 100, 7], numpy.float16), mask=GAP),
    "float32": pa.array(WHOLE, pa.float32()),
    "coded": pa.array(WHOLE).dictionary_encode(),
    "decimal5": pa.array(DECIMALS, pa.decimal128(5, 2)),
    "decimal15": pa.array(DECIMALS, pa.decimal128(15, 4)),
    "decimal38": pa.array(DECIMALS, pa.decimal128(38, 18)),
    "decimal60": pa.array(DECIMALS, pa.decimal256(60, 30)),
    "digits": pa.array(["1", None, "100", "7"], pa.large_string()),
    "large": pa.array([2**63, None, 2**63, 2**63], pa.uint64()),
    "truth": pa.array([True, None, False, True]),
    "factor": pa.array(["a", None, "b", "a"]).dictionary_encode(),
    "day": pa.array(DAYS),
    "moment": pa.array([datetime(2024, 3, 1, 10, tzinfo=UTC), None] * 2, pa.timestamp("ns", "Europe/Rome")),
    "clock": pa.array([time(10, 30), None] * 2),
    "wait": pa.array([timedelta(days=2), None] * 2),
    "items": pa.array([[1.0], None, [], [2.0, 3.0]]),
    "record": pa.array([{"a": 1, "b": "x"}, None] * 2),
    "pairs": pa.array([[("a", 1)], None] * 2, pa.map_(pa.string(), pa.int8())),
    "nothing": pa.nulls(4),
    "last": pa.array(WHOLE, pa.float64()),
}
pyarrow.parquet.write_table(
    pa.table(columns), Path(__file__).with_suffix(".parquet"), row_group_size=3, write_statistics=False
)
