//! Splitting text into rows and cells.
//!
//! A CSV library would not do: this also splits on runs of spaces, allows spaces about quotation marks and R's
//! `\"`, and refuses a stray mark that would swallow the rows after it.

use crate::{
    Separator,
    cell::{Cell, Row, trim},
};

/// A text file, and what separates its cells.
#[derive(Clone, Debug)]
pub(crate) struct Delimited {
    pub(crate) text: String,
    pub(crate) separator: Separator,
}

/// The row in which a quoted cell opens and never closes.
pub(crate) struct Unclosed(pub(crate) u32);

/// A place in a text.
pub(crate) struct Lines<'a> {
    text: &'a str,
    at: usize,
    line: u32,
    whitespace: bool,
    /// Whether each byte ends a cell.
    ends: [bool; 256],
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str, separator: Separator) -> Self {
        let ends = std::array::from_fn(|byte| match (byte as u8, separator) {
            (b'\n' | b'\r', _) | (b' ' | b'\t', Separator::Whitespace) => true,
            (byte, separator) => byte.is_ascii() && separator == Separator::Byte(byte),
        });
        Self { text, at: 0, line: 1, whitespace: separator == Separator::Whitespace, ends }
    }

    /// Reads the next row into `row`, or returns false at the end.
    pub(crate) fn next(&mut self, row: &mut Row<'a>) -> Result<bool, Unclosed> {
        let bytes = self.text.as_bytes();
        if self.at == bytes.len() {
            return Ok(false);
        }
        (row.number, row.breaks) = (self.line, 0);
        row.cells.clear();
        loop {
            self.at = self.after_padding(self.at);
            let cell = if bytes.get(self.at) == Some(&b'"') { self.quoted(row)? } else { self.plain() };
            if !self.whitespace || cell != Cell::EMPTY {
                row.cells.push(cell);
            }
            self.at += match bytes[self.at..] {
                [] => 0,
                // Python's csv module writes the first of these on Windows unless it is told otherwise.
                [b'\r', b'\r', b'\n', ..] => 3,
                [b'\r', b'\n', ..] => 2,
                [b'\r' | b'\n', ..] => 1,
                _ => {
                    self.at += 1;
                    continue;
                }
            };
            self.line += 1 + row.breaks;
            return Ok(true);
        }
    }

    fn after_padding(&self, from: usize) -> usize {
        let pads = |&&byte: &&u8| matches!(byte, b' ' | b'\t') && !self.ends[usize::from(byte)];
        from + self.text.as_bytes()[from..].iter().take_while(pads).count()
    }

    fn plain(&mut self) -> Cell<'a> {
        let rest = &self.text[self.at..];
        let length = rest.bytes().position(|byte| self.ends[usize::from(byte)]).unwrap_or(rest.len());
        self.at += length;
        Cell::Text(trim(&rest[..length]))
    }

    /// A cell that starts with a quotation mark. One such as `"Big" Joe` is plain text.
    fn quoted(&mut self, row: &mut Row<'a>) -> Result<Cell<'a>, Unclosed> {
        let start = self.at + 1;
        let Some(end) = self.closing(start, b'"').or_else(|| self.closing(start, b'\\')) else {
            let cell = self.plain();
            let paired = cell.as_str().is_some_and(|text| text.matches('"').count() > 1);
            return if paired { Ok(cell) } else { Err(Unclosed(self.line + row.breaks)) };
        };
        let text = &self.text[start..end];
        let count = |end: u8| text.bytes().filter(|&byte| byte == end).count() as u32;
        row.breaks += count(b'\n').max(count(b'\r'));
        self.at = self.after_padding(end + 1);
        Ok(Cell::Quoted(trim(text)))
    }

    /// The first quotation mark with no `escape` before it, if it ends the cell.
    fn closing(&self, mut at: usize, escape: u8) -> Option<usize> {
        let bytes = self.text.as_bytes();
        loop {
            match bytes[at..] {
                [] => return None,
                [first, b'"', ..] if first == escape => at += 2,
                [b'"', ..] => {
                    let next = bytes.get(self.after_padding(at + 1));
                    return next.is_none_or(|&byte| self.ends[usize::from(byte)]).then_some(at);
                }
                _ => at += 1,
            }
        }
    }
}
