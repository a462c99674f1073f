//! What pasting and word processors do to TOML: what can be forgiven, and the cause of the rest.

use std::borrow::Cow;

use toml_parser::lexer::TokenKind;

use super::{Place, Problem, Source};

const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '«', '»', '‘', '’', '‚'];
const DASHES: [char; 3] = ['−', '–', '—'];
const BACKSLASH_HELP: &str =
    r"write a Windows path in single quotes, as in 'C:\Users\me\data.csv', or with /";

/// A space that TOML does not know as one, such as the no-break space of a web page.
fn is_odd_space(c: char) -> bool {
    !c.is_ascii() && c.is_whitespace() || ['\u{200b}', '\u{2060}', '\u{feff}'].contains(&c)
}

/// `text` with plain spaces for the odd ones outside its strings. Every other byte keeps its offset.
pub(super) fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    if !text.contains(is_odd_space) {
        return text.into();
    }
    let mut blanked = String::with_capacity(text.len());
    for c in text.chars() {
        if is_odd_space(c) { blanked += &" ".repeat(c.len_utf8()) } else { blanked.push(c) }
    }

    let mut plain = blanked.clone();
    for token in toml_parser::Source::new(&blanked).lex() {
        use TokenKind::{BasicString, LiteralString, MlBasicString, MlLiteralString};
        if matches!(token.kind(), BasicString | LiteralString | MlBasicString | MlLiteralString) {
            let span = token.span().start()..token.span().end();
            plain.replace_range(span.clone(), &text[span]);
        }
    }
    plain.into()
}

/// The problem for text that is not TOML, with the likeliest cause.
pub(super) fn problem(source: &Source, error: &toml::de::Error) -> Problem {
    let text = source.text();
    if let Some(problem) = fence(source) {
        return problem;
    }

    let place = source.place(error.span().unwrap_or(0..0));
    let line_start = text[..place.span.start].rfind('\n').map_or(0, |at| at + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let code = line.split(" #").next().unwrap_or_default();
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let complaint = error.message().trim();

    let is_bad_escape =
        code.contains('\\') && (complaint.contains("escape") || complaint.contains("unicode"));
    let (cause, help) = if is_bad_escape {
        let help = if code.contains('$') {
            r"text with backslashes goes in single quotes, as in '$\hat\alpha$'"
        } else {
            BACKSLASH_HELP
        };
        ("between double quotes a backslash starts an escape", help)
    } else if complaint.contains("duplicate") {
        (complaint, "a key or a [section] may appear only once; remove or rename one")
    } else if code.contains(CURLY_QUOTES) {
        (
            "it has curly quotes, as a word processor makes them",
            "use straight quotes (\") in place of curly ones",
        )
    } else if code.contains(DASHES) && !value.starts_with(['"', '\'']) {
        ("it has a dash or a typeset minus sign", "type a minus as `-`")
    } else if text.starts_with(r"{\rtf") {
        ("it is rich text", "save it as plain text")
    } else {
        (complaint, advice_on(code, value))
    };
    place.problem(format!("this is not valid TOML: {cause}")).help(help)
}

/// The problem of a Markdown code fence, which explains any prose before it too.
fn fence(source: &Source) -> Option<Problem> {
    let mut start = 0;
    for line in source.text().split('\n') {
        if line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~") {
            let place = source.place(start..start + line.len());
            let problem = place.problem("this is not valid TOML: a Markdown code fence was pasted with it");
            return Some(problem.help("keep only the lines between the two fences"));
        }
        start += line.len() + 1;
    }
    None
}

fn advice_on(line: &str, value: &str) -> &'static str {
    if value.contains('\\') && !value.starts_with(['"', '\'']) {
        BACKSLASH_HELP
    } else if line.contains("<-") {
        "write `key = value`, not `key <- value`"
    } else if value.starts_with("c(") {
        "write a list in square brackets, as in `n = [30, 50]`"
    } else if value.starts_with(|c: char| c.is_ascii_digit()) && value.contains(',') {
        "write decimals with a point, as in `0.5`, thousands as in `10_000`, and a list in square brackets, as in \
         `[30, 50]`"
    } else if value.starts_with(char::is_alphabetic) {
        "text and formulas go in quotes, as in `x = \"Beta(alpha, beta)\"`; `true` and `false` are lower case"
    } else {
        "each line is `key = value` or a `[section]`, and each quote and bracket needs its partner"
    }
}

/// The problem `message` with the path at `place`, saying so if its backslashes may be the cause.
pub(crate) fn explain_backslashes(place: &Place, message: String) -> Problem {
    let written = place.text();
    let problem = place.problem(message);

    // `"data\new.csv"` is valid TOML, with a line feed in it.
    if written.starts_with('"') && written.replace(r"\\", "").contains('\\') {
        problem.help(format!("between double quotes a backslash starts an escape; {BACKSLASH_HELP}"))
    } else if written.contains('\\') && !cfg!(windows) {
        problem.help("only Windows puts a backslash between folders; / works everywhere")
    } else {
        problem
    }
}
