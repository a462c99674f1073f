//! Numbers as people write them.

use crate::Decimal;

/// The signs that may stand before or after a number.
const UNITS: [&str; 6] = ["%", "R$", "US$", "$", "€", "£"];

/// What separates thousands under either decimal mark.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A text's value under each decimal mark. At least one exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    point: Option<f64>,
    comma: Option<f64>,
    /// One of [`UNITS`], or empty. A percentage is already divided by 100.
    pub(crate) unit: &'static str,
}

impl Reading {
    pub(crate) fn under(self, decimal: Decimal) -> Option<f64> {
        if decimal == Decimal::Point { self.point } else { self.comma }
    }

    /// The value, if the decimal mark makes no difference.
    pub(crate) fn certain(self) -> Option<f64> {
        self.point.filter(|_| self.point == self.comma)
    }

    /// The decimal mark, if only one makes this a number.
    pub(crate) fn implies(self) -> Option<Decimal> {
        match (self.point, self.comma) {
            (_, None) => Some(Decimal::Point),
            (None, _) => Some(Decimal::Comma),
            _ => None,
        }
    }
}

/// The finite number that `text` is, if any.
pub(crate) fn parse(text: &str) -> Option<Reading> {
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (mut negative, mut digits) = sign(text);
    let signed = digits.len() < text.len();
    let mut unit = "";
    for mark in UNITS {
        if let Some(rest) = digits.strip_prefix(mark).or_else(|| digits.strip_suffix(mark)) {
            (unit, digits) = (mark, rest.trim());
            if !signed {
                (negative, digits) = sign(digits);
            }
            break;
        }
    }
    let (mantissa, exponent) = match digits.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i32>().ok()?)),
        None => (digits, 0),
    };
    // Moving the exponent rounds once, where dividing by 100 would round twice.
    let exponent = exponent - if unit == "%" { 2 } else { 0 };
    let grouped = mantissa.len() == digits.len();
    let [point, comma] = [Decimal::Point, Decimal::Comma].map(|decimal| {
        let (whole, fraction) = mantissa.split_once(decimal.mark()).unwrap_or((mantissa, ""));
        let valid = all_digits(fraction)
            && !mantissa.ends_with(',')
            && (all_digits(whole) || grouped && is_grouped(whole, decimal));
        let whole: String = valid.then(|| whole.chars().filter(char::is_ascii_digit).collect())?;
        let value: f64 = format!("{whole}.{fraction}e{exponent}").parse().ok()?;
        value.is_finite().then_some(if negative { -value } else { value })
    });
    point.or(comma).map(|_| Reading { point, comma, unit })
}

/// The quick way to the value of a number with no unit and no thousands marks. With no `decimal`, it reads whole
/// numbers only.
pub(crate) fn parse_plain(text: &str, decimal: Option<Decimal>) -> Option<f64> {
    let value: Option<f64> = match decimal {
        Some(Decimal::Point) => text.parse().ok(),
        None => text.parse::<i64>().ok().map(|whole| whole as f64),
        Some(Decimal::Comma) => {
            let mut buffer = [0; 32];
            let swapped = buffer.get_mut(..text.len())?;
            for (to, from) in swapped.iter_mut().zip(text.bytes()) {
                *to = match from {
                    b',' => b'.',
                    b'.' => return None,
                    _ => from,
                };
            }
            str::from_utf8(swapped).ok()?.parse().ok()
        }
    };
    value.filter(|value| value.is_finite())
}

fn sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `whole` is groups of three digits with one kind of mark between them, such as 12,345,678.
fn is_grouped(whole: &str, decimal: Decimal) -> bool {
    let mark = whole.chars().find(|c| !c.is_ascii_digit());
    mark.filter(|mark| *mark == decimal.other().mark() || GROUP_MARKS.contains(mark)).is_some_and(|mark| {
        let mut groups = whole.split(mark);
        groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
            && groups.all(|group| group.len() == 3 && all_digits(group))
    })
}

/// What is wrong with a `text` that is not a number, to follow it in a sentence.
pub(crate) fn diagnose(text: &str) -> &'static str {
    let is_number = |text: Option<&str>| text.is_some_and(|text| parse(text.trim()).is_some());
    let made_of = |marks: &[char]| {
        let parts = text.split(marks);
        parts.clone().all(|part| !part.is_empty() && all_digits(part)).then(|| parts.count())
    };
    if text.parse::<f64>().is_ok() || text.ends_with('∞') {
        "is not a finite number"
    } else if text.starts_with('#') {
        "is a spreadsheet's error; correct the formula, or empty the cell"
    } else if made_of(&['-', '/', '.', ':', ' ', 'T']) >= Some(3) || made_of(&[':']) == Some(2) {
        "is a date or a time, not a number; turn it into one, such as days from a start"
    } else if is_number(text.strip_suffix('-'))
        || is_number(text.strip_prefix('(').and_then(|text| text.strip_suffix(')')))
    {
        "is not a number; write a negative one with a minus sign in front"
    } else if is_number(text.strip_prefix(['<', '>', '≤', '≥'])) {
        "is a limit, not a number; give the number, and mark censoring in a column of its own"
    } else {
        "is not a number; correct it, or list it in `missing` if it marks a missing value"
    }
}
