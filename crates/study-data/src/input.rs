//! Getting a file's bytes, and telling its kind from them. A name's extension is never trusted.

use std::{
    fs::File,
    io::{ErrorKind, Read},
    path::Path,
};

use crate::{Error, Options, Table, dialect, encoding, source::Source, workbook};

/// The size of the largest file that is read: 2 GiB.
pub const MAX_BYTES: u64 = 2 << 30;

/// The first bytes of files that hold data in a form that is not read, and what to do about each.
const OTHER_KINDS: [(&[u8], &str); 9] = [
    (b"\x1f\x8b", "it is compressed (gzip, or R's own format); unpack it, or export it as CSV"),
    (b"\xfd7zXZ", "it is compressed (xz); unpack it first"),
    (b"\x28\xb5\x2f\xfd", "it is compressed (zstd); unpack it first"),
    (b"%PDF-", "it is a PDF document; save the table as CSV"),
    (b"$FL2", "it is an SPSS file; export it as CSV"),
    (b"<stata_dta>", "it is a Stata file; export it as CSV"),
    (b"{\\rtf", "it is rich text; save it as plain text"),
    (b"<?xml", "it is XML; save it as xlsx or CSV"),
    (b"ARROW1", "it is an Arrow file; save it as Parquet or CSV"),
];

/// The bytes of the file at `path`. One over [`MAX_BYTES`] is refused before any is read.
pub fn load(path: &Path) -> Result<Vec<u8>, Error> {
    let name = path.display().to_string();
    if path.is_dir() {
        return Err(Error::unreadable(&name, "it is a folder"));
    }
    let file = File::open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::unreadable(&name, "there is no such file"),
        _ => Error::unreadable(&name, error),
    })?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    check_size(size, &name)?;
    fill(Vec::with_capacity(size as usize), file, &name)
}

/// The bytes of a stream such as standard input, up to [`MAX_BYTES`]. Messages call it `name`.
pub fn load_from(reader: impl Read, name: &str) -> Result<Vec<u8>, Error> {
    fill(Vec::new(), reader, name)
}

fn fill(mut bytes: Vec<u8>, reader: impl Read, name: &str) -> Result<Vec<u8>, Error> {
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| Error::unreadable(name, error))?;
    check_size(bytes.len() as u64, name).map(|()| bytes)
}

fn check_size(size: u64, name: &str) -> Result<(), Error> {
    if size > MAX_BYTES { Err(Error::TooLarge { file: name.to_owned() }) } else { Ok(()) }
}

/// Whether `bytes` are a Parquet file, which the caller decodes and gives to [`Table::from_columns`].
pub fn is_parquet(bytes: &[u8]) -> bool {
    // A header may start with these letters too, but not go on with a control character.
    matches!(bytes, [b'P', b'A', b'R', b'1', next, ..] if *next == 0x15 || bytes.ends_with(b"PAR1"))
}

/// Reads the file at `path`: [`load`], then [`read`].
pub fn read_path(path: &Path, options: &Options) -> Result<Table, Error> {
    read(load(path)?, &path.display().to_string(), options)
}

/// Reads delimited text or a workbook (xlsx, xls, xlsb or ods). Messages call it `name`.
pub fn read(bytes: Vec<u8>, name: &str, options: &Options) -> Result<Table, Error> {
    check_size(bytes.len() as u64, name)?;
    if is_parquet(&bytes) {
        return Err(Error::unreadable(name, "it is Parquet, which cannot be decoded here; save it as CSV"));
    }
    if let Some((_, advice)) = OTHER_KINDS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(Error::unreadable(name, advice));
    }
    let mut notes = Vec::new();
    let source = if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        Source::Sheet(workbook::read(&bytes, name, options, &mut notes)?)
    } else {
        let text = encoding::decode(bytes, name, options.encoding.as_deref(), &mut notes)?;
        Source::Text(dialect::detect(text, name, options)?)
    };
    Table::lay_out(source, name, options, notes)
}
