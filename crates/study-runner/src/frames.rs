//! CSV and Parquet, through polars.

use std::{
    borrow::Cow,
    io::{self, Cursor, Write},
};

use polars::prelude::*;
use study_data::Values;
use study_engine::output::{self, Frame, Kind};

/// `text` as a spreadsheet will show it, and not run it as a formula.
fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && text.parse::<f64>().is_err() { format!("'{text}").into() } else { text.into() }
}

fn data_frame(frame: &Frame, text: fn(&str) -> Cow<'_, str>) -> PolarsResult<DataFrame> {
    let convert = |column: &output::Column| {
        let name = PlSmallStr::from_str(&text(column.name()));
        match column.kind() {
            Kind::Float => Float64Chunked::from_iter_options(name, column.numbers()).into_column(),
            Kind::Integer => {
                Int64Chunked::from_iter_options(name, column.numbers().map(|n| n.map(|n| n as i64)))
                    .into_column()
            }
            Kind::Text => {
                StringChunked::from_iter_options(name, column.texts().map(|t| t.map(text))).into_column()
            }
        }
    };
    DataFrame::new(frame.rows(), frame.columns().iter().map(convert).collect())
}

pub fn write_csv(out: impl Write, frame: &Frame) -> io::Result<()> {
    data_frame(frame, inert)
        .and_then(|mut table| CsvWriter::new(out).finish(&mut table))
        .map_err(io::Error::other)
}

/// Writes the frames that `frames` hands over, each with the columns of `empty`, as one Parquet file.
pub fn write_parquet(
    out: impl Write,
    empty: &Frame,
    frames: impl FnOnce(&mut dyn FnMut(&Frame) -> io::Result<()>) -> io::Result<()>,
) -> io::Result<()> {
    let convert = |frame: &Frame| data_frame(frame, |text| text.into());
    // Simulated doubles do not compress, and the other columns are encoded as runs.
    let writer = ParquetWriter::new(out).with_compression(ParquetCompression::Uncompressed);
    // polars has threads of its own, which a run on one thread must not use.
    let writer =
        writer.with_statistics(StatisticsOptions::empty()).set_parallel(rayon::current_num_threads() > 1);
    let mut writer =
        convert(empty).and_then(|empty| writer.batched(empty.schema())).map_err(io::Error::other)?;
    frames(&mut |frame| {
        convert(frame).and_then(|table| writer.write_batch(&table)).map_err(io::Error::other)
    })?;
    writer.finish().map(drop).map_err(io::Error::other)
}

/// The columns of a Parquet file. One of neither numbers nor text comes as the name of its type, which is
/// refused only if a formula reads it.
pub fn read_parquet(bytes: Vec<u8>) -> Result<Vec<(String, Values)>, String> {
    let values = |column: &Column| -> PolarsResult<Values> {
        let kind = column.dtype();
        if kind.is_primitive_numeric() || kind.is_bool() || kind.is_decimal() {
            let numbers = column.cast(&DataType::Float64)?;
            return Ok(Values::Numbers(
                numbers.f64()?.iter().map(|number| number.unwrap_or(f64::NAN)).collect(),
            ));
        }
        Ok(Values::Text(match column.cast(&DataType::String) {
            Ok(texts) if !kind.is_nested() => {
                texts.str()?.iter().map(|text| text.map(String::from)).collect()
            }
            _ => vec![Some(format!("({kind})")); column.len()],
        }))
    };
    let read = || {
        let table = ParquetReader::new(Cursor::new(bytes)).finish()?;
        table
            .columns()
            .iter()
            .map(|column| Ok((column.name().to_string(), values(column)?)))
            .collect::<PolarsResult<_>>()
    };
    // polars panics on some damaged files and on types that this build leaves out.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let columns = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    std::panic::set_hook(hook);
    match columns {
        Ok(columns) => columns.map_err(|error| error.to_string()),
        Err(_) => {
            Err("it is damaged, or has a column of an unusual type; save the columns needed as CSV"
                .to_owned())
        }
    }
}
