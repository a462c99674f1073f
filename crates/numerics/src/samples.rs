//! Columns of data, for one sample or for a batch of samples of one shape.

/// Several samples with the same columns. Each column holds its samples back to back, so a sampler fills
/// a whole batch in one call. Columns may differ in their number of rows.
///
/// ```
/// use numerics::Samples;
///
/// let mut batch = Samples::default();
/// batch.reshape([3], 2);
/// batch.column_mut(0).copy_from_slice(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
/// assert_eq!(batch.get(1).column(0), [4.0, 5.0, 6.0]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Samples {
    /// May hold more columns than `width`, and a column more values than are in use: memory is kept.
    columns: Vec<Column>,
    width: usize,
    count: usize,
}

#[derive(Clone, Debug, Default)]
struct Column {
    rows: usize,
    values: Vec<f64>,
}

impl Samples {
    /// One sample with these columns.
    pub fn from_columns(columns: impl IntoIterator<Item = impl Into<Vec<f64>>>) -> Self {
        let columns: Vec<_> =
            columns.into_iter().map(Into::into).map(|values| Column { rows: values.len(), values }).collect();
        Self { width: columns.len(), columns, count: 1 }
    }

    /// Makes room for `count` samples with these rows in each column. Values in place stay as they are.
    pub fn reshape(&mut self, rows: impl IntoIterator<Item = usize>, count: usize) {
        (self.width, self.count) = (0, count);
        for rows in rows {
            if self.width == self.columns.len() {
                self.columns.push(Column::default());
            }
            let column = &mut self.columns[self.width];
            column.rows = rows;
            if column.values.len() < rows * count {
                column.values.resize(rows * count, 0.0);
            }
            self.width += 1;
        }
    }

    /// Becomes `count` copies of `sample`.
    pub fn repeat(&mut self, sample: Sample<'_>, count: usize) {
        self.reshape(sample.iter().map(<[f64]>::len), count);
        for (j, source) in sample.iter().enumerate().filter(|(_, source)| !source.is_empty()) {
            self.column_mut(j).chunks_exact_mut(source.len()).for_each(|copy| copy.copy_from_slice(source));
        }
    }

    /// The number of samples.
    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.width
    }

    /// The rows that one sample has in column `j`. Like a slice, it panics if there is no such column.
    #[inline]
    pub fn rows(&self, j: usize) -> usize {
        self.columns[..self.width][j].rows
    }

    /// Column `j` of every sample.
    #[inline]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.columns[j].values[..self.rows(j) * self.count]
    }

    /// Column `j` of every sample, to write to.
    #[inline]
    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        let length = self.rows(j) * self.count;
        &mut self.columns[j].values[..length]
    }

    /// The columns before `j` of sample `index`, and its column `j` to write to.
    pub fn split_at_column(&mut self, index: usize, j: usize) -> (Sample<'_>, &mut [f64]) {
        let (before, rest) = self.columns[..self.width].split_at_mut(j);
        let Column { rows, values } = &mut rest[0];
        (Sample(View::Batch(before, index)), &mut values[index * *rows..][..*rows])
    }

    /// Sample `index`. Like a slice, it panics if there is no such sample.
    #[inline]
    pub fn get(&self, index: usize) -> Sample<'_> {
        assert!(index < self.count, "sample {index} of {}", self.count);
        Sample(View::Batch(&self.columns[..self.width], index))
    }
}

/// A view of one sample's columns: from [`Samples::get`], a slice, or a slice of slices.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a>(View<'a>);

#[derive(Clone, Copy, Debug)]
enum View<'a> {
    Batch(&'a [Column], usize),
    Single(&'a [f64]),
    Slices(&'a [&'a [f64]]),
}

impl<'a> Sample<'a> {
    /// A sample with no columns.
    pub const EMPTY: Self = Sample(View::Slices(&[]));

    /// A view of these columns.
    pub fn from_columns(columns: &'a [&'a [f64]]) -> Self {
        Sample(View::Slices(columns))
    }

    /// The number of columns.
    #[inline]
    pub fn columns(self) -> usize {
        match self.0 {
            View::Batch(columns, _) => columns.len(),
            View::Single(_) => 1,
            View::Slices(columns) => columns.len(),
        }
    }

    /// The rows of the first column, or 0 with no column.
    #[inline]
    pub fn rows(self) -> usize {
        if self.columns() == 0 { 0 } else { self.column(0).len() }
    }

    /// Column `j`. Like a slice, it panics if there is no such column.
    #[inline]
    pub fn column(self, j: usize) -> &'a [f64] {
        match self.0 {
            View::Batch(columns, index) => &columns[j].values[index * columns[j].rows..][..columns[j].rows],
            View::Single(column) => [column][j],
            View::Slices(columns) => columns[j],
        }
    }

    /// The columns in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = &'a [f64]> + Clone {
        (0..self.columns()).map(move |j| self.column(j))
    }
}

impl<'a> From<&'a [f64]> for Sample<'a> {
    fn from(column: &'a [f64]) -> Self {
        Sample(View::Single(column))
    }
}

impl<'a> From<&'a Vec<f64>> for Sample<'a> {
    fn from(column: &'a Vec<f64>) -> Self {
        Sample(View::Single(column))
    }
}

impl<'a, const N: usize> From<&'a [f64; N]> for Sample<'a> {
    fn from(column: &'a [f64; N]) -> Self {
        Sample(View::Single(column))
    }
}
