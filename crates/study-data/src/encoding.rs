//! From bytes to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

pub(crate) const PRESUMED_WINDOWS_1252: &str =
    "the text is not UTF-8 and was read as Windows-1252; if letters look wrong, set `encoding`";

/// The text of a file such as a scenario, with `\n` for every kind of line end, and whether its encoding was presumed.
///
/// It reads UTF-8 and UTF-16, with or without a byte-order mark. Other bytes are presumed to be Windows-1252.
///
/// ```
/// assert_eq!(study_data::decode_text(b"title = 'Vaz\xE3o'\r\n")?, ("title = 'Vazão'\n".into(), true));
/// # Ok::<(), study_data::Error>(())
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<(String, bool), Error> {
    let mut notes = Vec::new();
    let text = decode(bytes.to_vec(), "the file", None, &mut notes)?;
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), !notes.is_empty()))
}

pub(crate) fn by_label(label: &str) -> Result<&'static Encoding, Error> {
    let spellings =
        [label.to_owned(), label.to_lowercase().replace(['-', '_'], "").replace("utf16", "utf-16")];
    let known = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    known.ok_or_else(|| Error::BadOption {
        option: "encoding",
        allowed: "a name such as `utf-8`, `utf-16`, `windows-1252` or `macintosh`",
        value: label.to_owned(),
    })
}

/// Decodes by the byte-order mark, else by `label`, else by the look of the bytes.
pub(crate) fn decode(
    mut bytes: Vec<u8>,
    file: &str,
    label: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<String, Error> {
    let given = label.map(by_label).transpose()?;
    let marked = Encoding::for_bom(&bytes);
    bytes.drain(..marked.map_or(0, |(_, length)| length));
    let text = match marked.map(|(encoding, _)| encoding).or(given).or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding != UTF_8 || given == Some(UTF_8) => strictly(&bytes, encoding)
            .ok_or_else(|| Error::Encoding { file: file.to_owned(), encoding: encoding.name() })?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            notes.push(PRESUMED_WINDOWS_1252.into());
            with_windows_1252(error.as_bytes())
        }),
    };
    let start = &text.as_bytes()[..text.len().min(4096)];
    // NULs pad some exports, so only UTF-32's three in four count against them.
    let controls = start.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=30)).count();
    let nuls = start.iter().filter(|&&byte| byte == 0).count();
    if controls * 50 > start.len() || nuls * 5 > start.len() * 2 {
        return Err(Error::unreadable(file, "it is not text in UTF-8, UTF-16 or a code page"));
    }
    Ok(text)
}

/// Digits and separators leave every other byte of UTF-16 zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let mostly_zero = |side: usize| 2 * pairs.iter().filter(|pair| pair[side] == 0).count() > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_zero(side)).map(|found| found.1)
}

fn strictly(bytes: &[u8], encoding: &'static Encoding) -> Option<String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
}

/// Keeps what is UTF-8, since a file edited on two systems holds both.
fn with_windows_1252(bytes: &[u8]) -> String {
    let every_byte: Vec<u8> = (0..=u8::MAX).collect();
    let letters: Vec<char> = WINDOWS_1252.decode_without_bom_handling(&every_byte).0.chars().collect();
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| letters[usize::from(byte)]));
    }
    text
}
