//! CSV and Parquet, through polars.

mod pages;

use std::{
    borrow::Cow,
    io::{self, Cursor, Write},
};

use polars::prelude::*;
use rayon::prelude::*;
use study_data::Values;
use study_engine::output::{self, Frame, Kind};

/// `text` as a spreadsheet will show it, and not run it as a formula.
fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && text.parse::<f64>().is_err() { format!("'{text}").into() } else { text.into() }
}

fn data_frame(frame: &Frame) -> PolarsResult<DataFrame> {
    let convert = |column: &output::Column| {
        let name = PlSmallStr::from_str(&inert(column.name()));
        match column.kind() {
            Kind::Float => Float64Chunked::from_iter_options(name, column.numbers()).into_column(),
            Kind::Integer => {
                Int64Chunked::from_iter_options(name, column.numbers().map(|n| n.map(|n| n as i64)))
                    .into_column()
            }
            Kind::Text => {
                StringChunked::from_iter_options(name, column.texts().map(|t| t.map(inert))).into_column()
            }
        }
    };
    DataFrame::new(frame.rows(), frame.columns().iter().map(convert).collect())
}

pub fn write_csv(out: impl Write, frame: &Frame) -> io::Result<()> {
    data_frame(frame).and_then(|mut table| CsvWriter::new(out).finish(&mut table)).map_err(io::Error::other)
}

/// Writes the frames that `frames` hands over, each with the columns of `empty`, as one Parquet file.
pub fn write_parquet(
    out: impl Write,
    empty: &Frame,
    frames: impl FnOnce(&mut dyn FnMut(&Frame) -> io::Result<()>) -> io::Result<()>,
) -> io::Result<()> {
    let field = |column: &output::Column| {
        let kind = match column.kind() {
            Kind::Float => DataType::Float64,
            Kind::Integer => DataType::Int64,
            Kind::Text => DataType::String,
        };
        Field::new(column.name().into(), kind)
    };
    let schema = Schema::from_iter(empty.columns().iter().map(field));
    let writer = ParquetWriter::new(out).with_statistics(StatisticsOptions::empty());
    let mut writer = writer.batched(&schema).map_err(io::Error::other)?;
    let descriptors = writer.parquet_schema().columns().to_vec();
    frames(&mut |frame| {
        if frame.rows() == 0 {
            return Ok(());
        }
        let columns = frame.columns().par_iter().zip(&descriptors);
        let group: Vec<_> = columns.map(|(column, of)| pages::encode(column, &of.descriptor)).collect();
        writer.write_row_group(frame.rows() as u64, &group).map_err(io::Error::other)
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
