//! A file's columns, by name.

use std::{fmt, sync::Arc};

use crate::{
    Decimal, Error, Header, Options, Separator, Values,
    body::Body,
    cell::{Row, trim},
    encoding::PRESUMED_WINDOWS_1252,
    error::{list, quote, rows},
    header::Heading,
    names,
    source::Source,
};

/// Gives the column at a place, or the reason why it cannot be read.
type Decoder = dyn Fn(usize) -> Result<Values, String> + Send + Sync;

/// A file whose header and rows of data have been found. No cell is judged until its column is
/// [selected](Self::select).
#[derive(Clone)]
pub struct Table {
    pub(crate) file: String,
    pub(crate) source: Source,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) missing: Vec<String>,
    pub(crate) body: Body,
    names: Vec<String>,
    has_header: bool,
    notes: Vec<String>,
    decoder: Option<Arc<Decoder>>,
}

impl Table {
    /// A table from columns that the caller has decoded, such as those of a Parquet file. They must have one
    /// length, and their rows are numbered from 1.
    ///
    /// ```
    /// use study_data::{Table, Values};
    ///
    /// let table = Table::from_columns("x.parquet", vec![("x".into(), Values::Numbers(vec![f64::NAN, 2.5]))])?;
    /// assert_eq!(table.select(&["x"])?.rows, [2]);
    /// # Ok::<(), study_data::Error>(())
    /// ```
    pub fn from_columns(name: &str, columns: Vec<(String, Values)>) -> Result<Self, Error> {
        let count = columns.first().map_or(0, |(_, values)| values.len());
        if columns.iter().any(|(_, values)| values.len() != count) {
            return Err(Error::unreadable(name, "its columns differ in length"));
        }

        let (names, columns): (Vec<String>, Vec<Values>) = columns.into_iter().unzip();
        Self::from_decoder(name, names, count, move |place| Ok(columns[place].clone()))
    }

    /// A table of so many `rows` whose columns are decoded only when they are [selected](Self::select), so that
    /// the others may be of any type. `decode` gives the column at a place of `names`, or why it cannot be read.
    pub fn from_decoder(
        name: &str,
        names: Vec<String>,
        rows: usize,
        decode: impl Fn(usize) -> Result<Values, String> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        if rows == 0 || names.is_empty() {
            return Err(Error::no_data(name, "it is empty"));
        }
        let last = u32::try_from(rows).map_err(|_| Error::TooLarge { file: name.to_owned() })?;

        Ok(Self {
            file: name.to_owned(),
            source: Source::Columns { rows, columns: vec![None; names.len()] },
            decimal: None,
            missing: Vec::new(),
            body: Body { first: 1, last, skipped: Vec::new(), count: rows },
            names: with_defaults(names.iter().map(|name| trim(name).to_owned()).collect()),
            has_header: true,
            notes: Vec::new(),
            decoder: Some(Arc::new(decode)),
        })
    }

    /// The table with the columns at `places` decoded; `None` if it has no decoder.
    pub(crate) fn decode(&self, places: &[usize]) -> Result<Option<Self>, Error> {
        let Some(decode) = &self.decoder else { return Ok(None) };
        let rows = self.body.count;

        let mut columns = vec![None; self.names.len()];
        for &place in places {
            let refusal = |reason| Error::UnusableColumn {
                file: self.file.clone(),
                column: self.names[place].clone(),
                reason,
            };
            let values = decode(place).map_err(refusal)?;
            if values.len() != rows {
                return Err(refusal(format!("it is damaged, with {} values for {rows} rows", values.len())));
            }
            columns[place] = Some(values);
        }
        Ok(Some(Self { source: Source::Columns { rows, columns }, decoder: None, ..self.clone() }))
    }

    /// Applies the `decimal` and `missing` options, which are those that concern [decoded
    /// columns](Self::from_columns).
    #[must_use]
    pub fn with_options(self, options: &Options) -> Self {
        Self { decimal: options.decimal, missing: options.missing.clone(), ..self }
    }

    pub(crate) fn lay_out(
        source: Source,
        file: &str,
        options: &Options,
        mut notes: Vec<String>,
    ) -> Result<Self, Error> {
        let given = if let Some(Header::Row(row)) = options.header { Some(row) } else { None };
        let sample = source.sample(file, given.unwrap_or(1))?;
        match (given, sample.first()) {
            (None, None) if options.skip.is_empty() => return Err(Error::no_data(file, "it is empty")),
            (None, None) => return Err(Error::no_data(file, "`skip` leaves no rows")),
            (Some(row), first) if first.is_none_or(|first| first.number != row) => {
                return Err(Error::NoHeader { file: file.to_owned(), row });
            }
            _ => {}
        }
        let heading = Heading::find(&sample, options.header, source.separator());
        let numbers = sample.iter().map(|row| row.number);
        let above: Vec<u32> = numbers.take_while(|&row| row < heading.row.unwrap_or(heading.start)).collect();
        if !above.is_empty() {
            notes.push(format!("skipped {} above the table; if that is wrong, set `header`", rows(&above)));
        }
        if !heading.units.is_empty() {
            notes.push(format!("skipped {}, below the header, as units", rows(&heading.units)));
        }
        if heading.row_names {
            notes.push(
                "took the first cell of each row as its name, since the header is one cell short".into(),
            );
        }
        let body = Body::find(&source, file, &heading, options, &mut notes)?;
        let (names, has_header) = (with_defaults(heading.names), heading.row.is_some());
        let (file, decimal, missing) = (file.to_owned(), options.decimal, options.missing.clone());
        Ok(Self { file, source, decimal, missing, body, names, has_header, notes, decoder: None })
    }

    /// The columns' names. One with none is `V1`, `V2` and so on, by its place.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether the file names its columns.
    pub fn has_header(&self) -> bool {
        self.has_header
    }

    /// What was skipped or presumed in finding the table. Each [`Selection`](crate::Selection) repeats these.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The place of the first column with exactly this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    /// The place of the column that answers to `name`.
    ///
    /// That is the one with exactly this name; else the one that differs only in letter case, spaces and Unicode
    /// form; else in accents and punctuation too. A lone column with no header answers to any name.
    pub fn find(&self, name: &str) -> Result<usize, Error> {
        let (file, name) = (self.file.clone(), name.to_owned());
        match names::matches(&self.names, &name)[..] {
            [column] => Ok(column),
            [] if !self.has_header && self.names.len() == 1 => Ok(0),
            [] => {
                let suggestion = names::nearest(&self.names, &name).filter(|_| self.has_header).cloned();
                let mut help = self.help(&name, suggestion.as_deref());
                if !name.is_ascii() && self.notes.iter().any(|note| note == PRESUMED_WINDOWS_1252) {
                    help += &format!(" ({PRESUMED_WINDOWS_1252})");
                }
                Err(Error::NoColumn { file, name, suggestion, help })
            }
            ref columns => {
                Err(Error::AmbiguousColumn { file, name, columns: columns.iter().map(|j| j + 1).collect() })
            }
        }
    }

    /// What to try when no column answers to `name`.
    fn help(&self, name: &str, suggestion: Option<&str>) -> String {
        let known = list(self.names.iter().map(|name| quote(name)));
        let holds_name = |row: &&Row<'_>| {
            let cells: Vec<String> = row.filled().map(|cell| cell.shown().into()).collect();
            !names::matches(&cells, name).is_empty()
        };
        let sample = match self.source {
            Source::Columns { .. } => Vec::new(),
            _ => self.source.sample(&self.file, 1).unwrap_or_default(),
        };
        let unsplit =
            self.source.separator() == Some(Separator::None) && self.names[0].contains([',', ';', ':', '\t']);
        match (sample.iter().find(holds_name), suggestion) {
            (Some(Row { number, cells, .. }), _) if !self.has_header && cells.len() != self.names.len() => {
                format!(
                    "row {number} has that name, but was taken for a title, with {} cells above {} columns; if \
                     it is the header, give each column one name, in quotation marks if it has a space",
                    cells.len(),
                    self.names.len()
                )
            }
            (Some(Row { number, .. }), _) => {
                format!("row {number} has that name, so if it is the header, set `header = {number}`")
            }
            _ if !self.has_header => format!("it has no header, so its columns are {known}"),
            (_, Some(nearest)) if !unsplit => format!("did you mean {}?", quote(nearest)),
            _ if unsplit => format!("its one column is {known}; if that is several, set `separator`"),
            _ if self.names.len() == 1 && self.source.separator().is_some() => {
                format!("its one column is {known}; if that is a value and not a name, set `header = false`")
            }
            _ => match &self.source {
                Source::Sheet(sheet) if !sheet.others.is_empty() => format!(
                    "sheet {} has {known}; or set `sheet` to one of {}",
                    quote(&sheet.name),
                    list(sheet.others.iter().map(|name| quote(name)))
                ),
                _ => format!("it has {known}"),
            },
        }
    }

    /// Gives `visit` each row of data, for as long as it returns true.
    pub(crate) fn scan<'a>(
        &'a self,
        visit: impl FnMut(&Row<'a>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        self.body.scan(&self.source, &self.file, visit)
    }
}

fn with_defaults(names: Vec<String>) -> Vec<String> {
    names.into_iter().zip(1..).map(|(name, j)| if name.is_empty() { format!("V{j}") } else { name }).collect()
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("file", &self.file).field("names", &self.names).finish_non_exhaustive()
    }
}
