//! CSV and Parquet, through polars.

mod pages;
mod parquet_input;

use std::{
    borrow::Cow,
    io::{self, Write},
};

use polars::prelude::*;
use polars_parquet::write::{
    CompressionOptions, DynIter, DynStreamingIterator, FileWriter, Version, WriteOptions,
    fallible_streaming_iterator,
};
use rayon::prelude::*;
use study_engine::output::{self, Frame, Kind};

pub use self::parquet_input::{read_columns, read_parquet};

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
    write_rows(out, frame, true)
}

/// Writes the frames that `frames` hands over, each with the columns of `empty`, as one CSV file.
pub fn write_long_csv(
    mut out: impl Write,
    empty: &Frame,
    frames: impl FnOnce(&mut dyn FnMut(&Frame) -> io::Result<()>) -> io::Result<()>,
) -> io::Result<()> {
    write_rows(&mut out, empty, true)?;
    frames(&mut |frame| write_rows(&mut out, frame, false))
}

fn write_rows(out: impl Write, frame: &Frame, with_header: bool) -> io::Result<()> {
    let mut table = data_frame(frame).map_err(io::Error::other)?;
    CsvWriter::new(out).include_header(with_header).finish(&mut table).map_err(io::Error::other)
}

/// Writes the frames that `frames` hands over, each with the columns of `empty`, as one Parquet file.
pub fn write_parquet(
    out: impl Write,
    empty: &Frame,
    frames: impl FnOnce(&mut dyn FnMut(&Frame) -> io::Result<()>) -> io::Result<()>,
) -> io::Result<()> {
    // polars' own writer declares text as `string_view`, which R's arrow and older pyarrow cannot read.
    let field = |column: &output::Column| {
        let kind = match column.kind() {
            Kind::Float => ArrowDataType::Float64,
            Kind::Integer => ArrowDataType::Int64,
            Kind::Text => ArrowDataType::Utf8,
        };
        ArrowField::new(column.name().into(), kind, true)
    };
    let schema = ArrowSchema::from_iter(empty.columns().iter().map(field));
    let options = WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: Version::V1,
        compression: CompressionOptions::Uncompressed,
        data_page_size: None,
    };
    let mut writer = FileWriter::try_new(out, schema, options).map_err(io::Error::other)?;
    let descriptors = writer.parquet_schema().columns().to_vec();

    frames(&mut |frame| {
        if frame.rows() == 0 {
            return Ok(());
        }
        let columns = frame.columns().par_iter().zip(&descriptors);
        let columns: Vec<_> = columns.map(|(column, of)| pages::encode(column, &of.descriptor)).collect();
        let group = columns.iter().map(|pages| {
            Ok(DynStreamingIterator::new(fallible_streaming_iterator::convert(pages.iter().map(Ok))))
        });
        writer.write(frame.rows() as u64, DynIter::new(group)).map_err(io::Error::other)
    })?;

    // Parquet's own schema says all that there is to say, so Arrow's is left out.
    writer.end(Some(Vec::new())).map(drop).map_err(io::Error::other)
}
