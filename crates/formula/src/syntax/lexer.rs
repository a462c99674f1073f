//! Splits a formula into tokens.

use super::{BinaryOp, Comparison, Span};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Bool(bool),
    Text(&'a str),
    Name(&'a str),
    Operator(BinaryOp),
    Compare(Comparison),
    Not,
    /// One of `( ) [ ] , = ~`.
    Mark(char),
    End,
}

/// Where one symbol begins with another, the longer comes first. The typographic forms are what a formula
/// pasted from a paper has.
const SYMBOLS: [(&str, Token<'static>); 28] = [
    ("**", Token::Operator(BinaryOp::Pow)),
    ("%%", Token::Operator(BinaryOp::Mod)),
    ("%/%", Token::Operator(BinaryOp::IntDiv)),
    ("&&", Token::Operator(BinaryOp::And)),
    ("||", Token::Operator(BinaryOp::Or)),
    ("<=", Token::Compare(Comparison::LessEqual)),
    (">=", Token::Compare(Comparison::GreaterEqual)),
    ("==", Token::Compare(Comparison::Equal)),
    ("!=", Token::Compare(Comparison::NotEqual)),
    ("+", Token::Operator(BinaryOp::Add)),
    ("-", Token::Operator(BinaryOp::Sub)),
    ("*", Token::Operator(BinaryOp::Mul)),
    ("/", Token::Operator(BinaryOp::Div)),
    ("^", Token::Operator(BinaryOp::Pow)),
    (":", Token::Operator(BinaryOp::Range)),
    ("&", Token::Operator(BinaryOp::And)),
    ("|", Token::Operator(BinaryOp::Or)),
    ("<", Token::Compare(Comparison::Less)),
    (">", Token::Compare(Comparison::Greater)),
    ("!", Token::Not),
    ("−", Token::Operator(BinaryOp::Sub)),
    ("×", Token::Operator(BinaryOp::Mul)),
    ("·", Token::Operator(BinaryOp::Mul)),
    ("≤", Token::Compare(Comparison::LessEqual)),
    ("≥", Token::Compare(Comparison::GreaterEqual)),
    ("≠", Token::Compare(Comparison::NotEqual)),
    ("∞", Token::Number(f64::INFINITY)),
    ("∼", Token::Mark('~')),
];

/// The tokens of `text`; the last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, Span)>> {
    let mut tokens = Vec::new();
    let mut at = 0;
    loop {
        let rest = text[at..].trim_start();
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, at..at));
            return Ok(tokens);
        };
        let start = text.len() - rest.len();
        let (token, length) = next_token(first, rest)
            .map_err(|error| Error { span: start + error.span.start..start + error.span.end, ..error })?;
        at = start + length;
        tokens.push((token, start..at));
    }
}

/// Whether `name` can be written without backticks.
pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name) && keyword(name).is_none()
}

/// The token at the start of `rest`, and its length.
fn next_token(first: char, rest: &str) -> Result<(Token<'_>, usize)> {
    if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
        return number(rest);
    }
    if starts_name(first) {
        let name = &rest[..rest.find(|c| !continues_name(c)).unwrap_or(rest.len())];
        return Ok((keyword(name).unwrap_or(Token::Name(name)), name.len()));
    }
    match first {
        '`' | '"' | '\'' => quoted(first, rest),
        _ if let Some((symbol, token)) = SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol)) => {
            Ok((*token, symbol.len()))
        }
        '(' | ')' | '[' | ']' | ',' | '=' | '~' => Ok((Token::Mark(first), 1)),
        _ => Err(stray(first)),
    }
}

fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

/// R's names have dots and a statistician's have subscripts. Unicode counts the middle dot as a letter.
fn continues_name(c: char) -> bool {
    matches!(c, '.' | '₀'..='₉') || (unicode_ident::is_xid_continue(c) && c != '·')
}

fn keyword(name: &str) -> Option<Token<'static>> {
    match name {
        "true" | "TRUE" => Some(Token::Bool(true)),
        "false" | "FALSE" => Some(Token::Bool(false)),
        "Inf" => Some(Token::Number(f64::INFINITY)),
        _ => None,
    }
}

fn number(rest: &str) -> Result<(Token<'_>, usize)> {
    let end_of = |from: usize, belongs: fn(char) -> bool| {
        rest[from..].find(|c| !belongs(c)).map_or(rest.len(), |length| from + length)
    };
    let mut end = end_of(0, |c| c.is_ascii_digit() || c == '.');
    if let Some(exponent) = rest[end..].strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(|c: char| c.is_ascii_digit()) {
            end = end_of(rest.len() - digits.len(), |c| c.is_ascii_digit());
        }
    }
    let text = &rest[..end];
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((Token::Number(value), end)),
        Ok(_) => {
            Err(Error::new(0..end, format!("`{text}` is too large; the largest number is about 1.8e308"))
                .with_help("write `Inf` for infinity"))
        }
        Err(_) => Err(Error::new(0..end, format!("`{text}` is not a number"))
            .with_help("a number has at most one point, as in `1234.5`; a range is written `1:10`")),
    }
}

fn quoted(quote: char, rest: &str) -> Result<(Token<'_>, usize)> {
    let Some((inside, _)) = rest[1..].split_once(quote) else {
        return Err(
            Error::new(0..1, "this quote is never closed").with_help(format!("add a closing {quote}"))
        );
    };
    match quote {
        '`' if inside.is_empty() => Err(Error::new(0..2, "there is no name between these backticks")),
        '`' => Ok((Token::Name(inside), inside.len() + 2)),
        _ => Ok((Token::Text(inside), inside.len() + 2)),
    }
}

fn stray(c: char) -> Error {
    let help = match c {
        '{' | '}' => "group with round brackets, as in `x^(a - 1)`",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write a power with `^`, as in `x^2`",
        '–' | '—' => "write a minus sign as `-`",
        '÷' => "divide with `/`",
        '√' => "write `sqrt(x)`",
        '‘' | '’' | '“' | '”' => "use straight quotes, as in `'less'`",
        '%' => "the remainder is `%%`, and 5% is `0.05`",
        ';' => "separate arguments with commas",
        '\\' => "formulas are not LaTeX: write `alpha`, `sqrt(x)` and `a / b`",
        '$' => "write a column's name alone; a test gives its p-value without `$p.value`",
        '#' => "put comments outside the formula",
        _ => "put a name with unusual characters in backticks",
    };
    Error::new(0..c.len_utf8(), format!("`{}` has no meaning in a formula", c.escape_debug())).with_help(help)
}
