//! A column as Parquet pages.
//!
//! polars is built unoptimised, and its own encoder then takes longer than a simulation of cheap estimators. So the
//! values are encoded here, and polars writes the headers, the schema and the footer around them.

use std::{collections::HashMap, hash::Hash};

use polars_parquet::{
    parquet::{
        CowBuffer,
        compression::Compression,
        page::{CompressedDataPage, CompressedDictPage, CompressedPage, DataPageHeader, DataPageHeaderV1},
    },
    write::{Descriptor, Encoding},
};
use study_engine::output::{Column, Kind};

const PAGE_ROWS: usize = 1 << 17;

/// A column has a dictionary if its values come so many times each, on average.
const REPEATS: usize = 4;

/// The pages of `column`, uncompressed: simulated doubles do not compress, and the rest are mostly runs.
pub fn encode(column: &Column, descriptor: &Descriptor) -> Vec<CompressedPage> {
    match column.kind() {
        Kind::Float => pages(column.numbers().map(|x| x.map(f64::to_bits)), descriptor),
        Kind::Integer => pages(column.numbers().map(|x| x.map(|x| x as i64 as u64)), descriptor),
        Kind::Text => pages(column.texts(), descriptor),
    }
}

/// A value with a plain encoding.
trait Plain: Copy + Eq + Hash {
    fn write(self, out: &mut Vec<u8>);
}

impl Plain for u64 {
    fn write(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.to_le_bytes());
    }
}

impl Plain for &str {
    fn write(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&(self.len() as u32).to_le_bytes());
        out.extend_from_slice(self.as_bytes());
    }
}

fn pages<T: Plain>(
    cells: impl ExactSizeIterator<Item = Option<T>>,
    descriptor: &Descriptor,
) -> Vec<CompressedPage> {
    let mut present = Vec::with_capacity(cells.len());
    let values: Vec<T> = cells.inspect(|cell| present.push(u32::from(cell.is_some()))).flatten().collect();
    let dictionary = Dictionary::of(&values);
    let mut pages: Vec<_> = dictionary.iter().map(Dictionary::page).collect();
    let mut span = 0..0;
    for present in present.chunks(PAGE_ROWS) {
        span = span.end..span.end + present.iter().sum::<u32>() as usize;
        let mut bytes = vec![0; 4];
        write_small(present, 1, &mut bytes);
        let length = bytes.len() as u32 - 4;
        bytes[..4].copy_from_slice(&length.to_le_bytes());
        match &dictionary {
            Some(dictionary) => {
                bytes.push(dictionary.width() as u8);
                write_small(&dictionary.indices[span.clone()], dictionary.width(), &mut bytes);
            }
            None => values[span.clone()].iter().for_each(|value| value.write(&mut bytes)),
        }
        let header = DataPageHeader::V1(DataPageHeaderV1 {
            num_values: present.len() as i32,
            encoding: if dictionary.is_some() { Encoding::RleDictionary } else { Encoding::Plain }.into(),
            definition_level_encoding: Encoding::Rle.into(),
            repetition_level_encoding: Encoding::Rle.into(),
            statistics: None,
        });
        let (size, bytes, none) = (bytes.len(), CowBuffer::Owned(bytes), Compression::Uncompressed);
        let page = CompressedDataPage::new(header, bytes, none, size, descriptor.clone(), present.len());
        pages.push(CompressedPage::Data(page));
    }
    pages
}

/// The distinct values in the order of their first appearance, and each value's place among them.
struct Dictionary<T> {
    entries: Vec<T>,
    indices: Vec<u32>,
}

impl<T: Plain> Dictionary<T> {
    /// `None` unless the values repeat.
    fn of(values: &[T]) -> Option<Self> {
        let (mut entries, mut indices) = (Vec::new(), Vec::<u32>::with_capacity(values.len()));
        let mut places = HashMap::new();
        for &value in values {
            // Most values are those of a row just above, which spares the hash.
            let near = indices.iter().rev().take(4).find(|&&index| entries[index as usize] == value);
            let index = near.copied().unwrap_or_else(|| {
                *places.entry(value).or_insert_with(|| {
                    entries.push(value);
                    entries.len() as u32 - 1
                })
            });
            if entries.len() > values.len() / REPEATS {
                return None;
            }
            indices.push(index);
        }
        (!entries.is_empty()).then_some(Self { entries, indices })
    }

    /// The bits in an index.
    fn width(&self) -> u32 {
        self.entries.len().next_power_of_two().ilog2().max(1)
    }

    fn page(&self) -> CompressedPage {
        let mut bytes = Vec::new();
        self.entries.iter().for_each(|entry| entry.write(&mut bytes));
        let (size, bytes, none) = (bytes.len(), CowBuffer::Owned(bytes), Compression::Uncompressed);
        CompressedPage::Dict(CompressedDictPage::new(bytes, none, size, self.entries.len(), false))
    }
}

/// Parquet's "RLE" encoding of numbers with `width` bits: as runs or as packed bits, whichever is shorter.
fn write_small(numbers: &[u32], width: u32, out: &mut Vec<u8>) {
    let (groups, bytes_each) = (numbers.len().div_ceil(8), width.div_ceil(8) as usize);
    let changes = numbers.windows(2).filter(|pair| pair[0] != pair[1]).count();
    if changes * (1 + bytes_each) <= groups * width as usize {
        for run in numbers.chunk_by(|a, b| a == b) {
            write_varint(run.len() << 1, out);
            out.extend_from_slice(&run[0].to_le_bytes()[..bytes_each]);
        }
        return;
    }
    write_varint(groups << 1 | 1, out);
    let (mut pending, mut bits) = (0u64, 0);
    for &number in numbers.iter().chain(&[0; 8][..8 * groups - numbers.len()]) {
        pending |= u64::from(number) << bits;
        bits += width;
        while bits >= 8 {
            out.push(pending as u8);
            (pending, bits) = (pending >> 8, bits - 8);
        }
    }
}

fn write_varint(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use polars::prelude::{AnyValue, ParquetReader, SerReader};
    use study_engine::output::{Datum, Frame};
    use xxhash_rust::xxh3::xxh3_64_with_seed;

    use super::*;
    use crate::frames::write_parquet;

    /// A table in runs of `run` equal rows, with up to `distinct` values, and one run in `gaps` empty.
    fn table(rows: usize, run: usize, distinct: u64, gaps: u64) -> Frame {
        let mut frame = Frame::new([("x", Kind::Float), ("k", Kind::Integer), ("t", Kind::Text)]);
        for row in 0..rows {
            let random = |seed| xxh3_64_with_seed(&(row / run).to_le_bytes(), seed);
            let k = (random(0) % distinct) as f64 - 3.0;
            let row = [Datum::from(k / 7.0), Datum::from(k), Datum::Text(format!("é{k}"))];
            frame.push(
                (1..).zip(row).map(|(seed, datum)| Some(datum).filter(|_| random(seed) % gaps > 0).into()),
            );
        }
        frame
    }

    fn datum(value: AnyValue<'_>) -> Datum {
        match value.get_str() {
            Some(text) => text.into(),
            None => value.extract::<f64>().into(),
        }
    }

    #[test]
    fn polars_reads_back_what_was_encoded() {
        let mut cases = vec![(PAGE_ROWS + 9, 1, 5, 3), (PAGE_ROWS + 9, 1, 1 << 40, 9)];
        for rows in [0, 1, 7, 8, 9, 3001] {
            for (run, distinct) in [(1, 1), (1, 2), (1, 3), (1, 257), (6, 1 << 40), (200, 9), (1, 1 << 40)] {
                cases.extend([1, 2, u64::MAX].map(|gaps| (rows, run, distinct, gaps)));
            }
        }
        for case @ (rows, run, distinct, gaps) in cases {
            let (groups, mut bytes) = ([table(rows, run, distinct, gaps), table(20, 1, 2, 5)], Vec::new());
            write_parquet(&mut bytes, &groups[0], |write| groups.iter().try_for_each(write)).unwrap();
            let read = ParquetReader::new(Cursor::new(bytes)).finish().unwrap();
            assert_eq!(read.width(), 3);
            for column in read.columns() {
                let name = column.name().as_str();
                let written =
                    groups.iter().flat_map(|group| (0..group.rows()).map(|row| group.get(row, name)));
                let cells = (0..column.len()).map(|row| datum(column.get(row).unwrap()));
                assert!(written.eq(cells), "`{name}` in {case:?}");
            }
        }
    }
}
