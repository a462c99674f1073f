//! The operands or the outputs of a call, for a block of rows.

/// Numbers stored row by row. It has at least one column.
#[derive(Clone)]
pub(in crate::compiled) struct Table {
    width: usize,
    values: Vec<f64>,
}

impl Table {
    pub fn new(width: usize) -> Self {
        Table { width, values: Vec::new() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn resize(&mut self, rows: usize) {
        self.values.resize(rows * self.width, 0.0);
    }

    pub fn fill(&mut self, value: f64) {
        self.values.fill(value);
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * self.width..][..self.width]
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks_exact(self.width)
    }

    /// The indices of the rows that have no NaN.
    pub fn known_rows(&self) -> impl Iterator<Item = usize> {
        self.rows().enumerate().filter(|(_, row)| !row.iter().any(|x| x.is_nan())).map(|(index, _)| index)
    }

    pub fn column_mut(&mut self, index: usize) -> impl Iterator<Item = &mut f64> {
        self.values.chunks_exact_mut(self.width).map(move |row| &mut row[index])
    }
}
