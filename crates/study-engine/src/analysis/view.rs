//! A sample with a model's transformed response as a further column.

use formula::Program;
use inference::Failure;
use numerics::{Sample, Samples};

/// The sample as it is, or with one derived column after its own. Resampling then works on that column.
pub(crate) struct View {
    /// The derived column's formula; empty if there is none.
    pub key: String,
    response: Option<Program>,
    /// Whether the derived column holds counts, which its arithmetic may have left not quite whole.
    pub has_counts: bool,
    extended: Samples,
    status: Result<(), Failure>,
}

impl View {
    pub fn new(key: String, response: Option<Program>) -> Self {
        Self { key, response, has_counts: false, extended: Samples::default(), status: Ok(()) }
    }

    pub fn load(&mut self, sample: Sample<'_>) {
        let Some(response) = &mut self.response else { return };
        self.status = response.evaluate(sample, &[]).map(|derived| {
            let columns = sample.iter().chain([derived]);
            self.extended.reshape(columns.clone().map(<[f64]>::len), 1);
            columns.enumerate().for_each(|(j, column)| self.extended.column_mut(j).copy_from_slice(column));
            if self.has_counts {
                let counts = self.extended.column_mut(sample.columns());
                counts.iter_mut().for_each(|count| *count = formula::nearly_whole(*count));
            }
        });
    }

    /// The view of `sample`, which was the last to be loaded.
    pub fn of<'a>(&'a self, sample: Sample<'a>) -> Result<Sample<'a>, Failure> {
        self.status.map(|()| if self.response.is_some() { self.extended.get(0) } else { sample })
    }
}
