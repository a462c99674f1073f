//! Reads data files as people save them: CSV, TSV, a bare column, aligned text and spreadsheets.
//!
//! ```
//! let file = "Pesagem de março\n\nAnimal;Peso médio\nA;1.234,5\nB;\nC;987,25\nTotal;2.221,75\n";
//! let table = study_data::read(file.into(), "gado.csv", &study_data::Options::default())?;
//! assert_eq!(table.names(), ["Animal", "Peso médio"]);
//!
//! let selection = table.select(&["peso_medio"])?;
//! assert_eq!(selection.columns, [[1234.5, 987.25]]);
//! assert_eq!((selection.rows, selection.left_out), (vec![4, 6], vec![5]));
//! # Ok::<(), study_data::Error>(())
//! ```
//!
//! [`read`] finds the encoding, the separator, the header and the end of the data. [`Table::select`] then judges
//! only the columns asked for. Whatever is skipped or presumed is said in a note, and a file with two likely
//! readings gives an [`Error`] that names the [`Options`] key that settles it.
//!
//! Rows are numbered from 1 as an editor or spreadsheet shows them, counting titles, the header and blank rows.

mod body;
mod cell;
mod column;
mod decimal;
mod delimited;
mod dialect;
mod encoding;
mod error;
mod formulas;
mod header;
mod input;
mod names;
mod number;
mod options;
mod remarks;
mod select;
mod source;
mod table;
mod workbook;

pub use encoding::decode_text;
pub use error::{Error, list_up_to};
pub use input::{MAX_BYTES, is_parquet, load, load_from, read, read_path};
pub use options::{Decimal, Header, Options, Separator};
pub use select::Selection;
pub use source::Values;
pub use table::Table;
