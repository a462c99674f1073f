//! Which values of a sample move together, and which may take each other's place.

use std::ops::Range;

use inference::Failure;
use numerics::Sample;

/// The units that a resample draws and that the jackknife leaves out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grouping {
    /// Whole rows. Columns of different lengths are independent samples, each length resampled apart.
    #[default]
    Rows,
    /// Whole rows, within the strata that the values of this column mark. Each stratum keeps its size.
    Strata(usize),
    /// Each column apart, as for independent samples that happen to have the same length.
    Columns,
}

impl std::fmt::Display for Grouping {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Rows => f.write_str("rows"),
            Self::Strata(column) => write!(f, "rows within the strata of column {column}"),
            Self::Columns => f.write_str("each column by itself"),
        }
    }
}

/// Columns whose rows move together.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) rows: usize,
    columns: Range<usize>,
    strata: Range<usize>,
}

/// A [`Grouping`] applied to one sample. Its lists are flat, so that reloading does not allocate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    blocks: Vec<Block>,
    columns: Vec<usize>,
    strata: Vec<Range<usize>>,
    rows: Vec<usize>,
}

impl Layout {
    pub(crate) fn load(&mut self, sample: Sample<'_>, grouping: Grouping) -> Result<(), Failure> {
        self.blocks.clear();
        self.columns.clear();
        self.strata.clear();
        self.rows.clear();
        let marks = match grouping {
            Grouping::Strata(column) if column >= sample.columns() => return Err(Failure::InvalidParameters),
            Grouping::Strata(column) => Some(sample.column(column)),
            _ => None,
        };
        if marks.is_some_and(|marks| marks.iter().any(|mark| mark.is_nan())) {
            return Err(Failure::NotFinite);
        }
        if sample.columns() == 0 || lengths(sample).any(|rows| rows == 0) {
            return Err(Failure::TooFewObservations);
        }
        for (first, rows) in lengths(sample).enumerate() {
            if self.columns.contains(&first) {
                continue;
            }
            let (columns, strata) = (self.columns.len(), self.strata.len());
            let joins =
                |&j: &usize| j == first || grouping != Grouping::Columns && sample.column(j).len() == rows;
            self.columns.extend((first..sample.columns()).filter(joins));
            self.push_strata(rows, marks.filter(|marks| marks.len() == rows));
            self.blocks.push(Block {
                rows,
                columns: columns..self.columns.len(),
                strata: strata..self.strata.len(),
            });
        }
        Ok(())
    }

    fn push_strata(&mut self, rows: usize, marks: Option<&[f64]>) {
        let mut start = self.rows.len();
        self.rows.extend(0..rows);
        let Some(marks) = marks else { return self.strata.push(start..start + rows) };
        let order = &mut self.rows[start..];
        // Adding zero makes -0 and 0 one stratum.
        order.sort_unstable_by(|&a, &b| (marks[a] + 0.0).total_cmp(&(marks[b] + 0.0)).then(a.cmp(&b)));
        for stratum in order.chunk_by(|&a, &b| marks[a] == marks[b]) {
            self.strata.push(start..start + stratum.len());
            start += stratum.len();
        }
    }

    pub(crate) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub(crate) fn columns(&self, block: &Block) -> &[usize] {
        &self.columns[block.columns.clone()]
    }

    /// The rows of each stratum of `block`, in increasing order.
    pub(crate) fn strata(&self, block: &Block) -> impl ExactSizeIterator<Item = &[usize]> {
        self.strata[block.strata.clone()].iter().map(|range| &self.rows[range.clone()])
    }
}

/// The number of rows in each column.
pub(crate) fn lengths(sample: Sample<'_>) -> impl Iterator<Item = usize> {
    sample.iter().map(<[f64]>::len)
}

/// Fills `out` with copies of `values`.
pub(crate) fn tile(values: &[f64], out: &mut [f64]) {
    out.chunks_exact_mut(values.len().max(1)).for_each(|copy| copy.copy_from_slice(values));
}
