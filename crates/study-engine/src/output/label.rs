//! A table's labels: text, with a small and safe part of LaTeX's mathematics between dollar signs.

use std::{fmt, iter::Peekable, str::Chars};

/// LaTeX's commands for symbols, each with its character.
#[rustfmt::skip]
pub const SYMBOLS: &[(&str, char)] = &[
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ϵ'), ("varepsilon", 'ε'),
    ("zeta", 'ζ'), ("eta", 'η'), ("theta", 'θ'), ("vartheta", 'ϑ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'),
    ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'), ("sigma", 'σ'), ("varsigma", 'ς'),
    ("tau", 'τ'), ("upsilon", 'υ'), ("phi", 'ϕ'), ("varphi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'), ("Sigma", 'Σ'),
    ("Upsilon", 'Υ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'), ("ell", 'ℓ'), ("infty", '∞'), ("pm", '±'),
    ("times", '×'), ("cdot", '·'), ("le", '≤'), ("leq", '≤'), ("ge", '≥'), ("geq", '≥'), ("ne", '≠'), ("neq", '≠'),
    ("approx", '≈'), ("sim", '∼'), ("to", '→'), ("ast", '*'), ("star", '⋆'), ("dagger", '†'), ("prime", '′'),
    ("surd", '√'), ("sum", '∑'), ("mid", '∣'), ("circ", '∘'),
];

/// LaTeX's commands for accents, each with its combining character.
#[rustfmt::skip]
pub const ACCENTS: &[(&str, char)] = &[
    ("hat", '\u{302}'), ("widehat", '\u{302}'), ("tilde", '\u{303}'), ("widetilde", '\u{303}'), ("bar", '\u{304}'),
    ("overline", '\u{304}'), ("breve", '\u{306}'), ("dot", '\u{307}'), ("ddot", '\u{308}'), ("check", '\u{30c}'),
];

const STYLES: [&str; 5] = ["mathrm", "mathit", "mathbf", "mathsf", "mathcal"];
/// The commands for words, each with the style that sets them. That needs no package, and shrinks in a subscript.
const TEXT_STYLES: [(&str, &str); 6] = [
    ("text", "mathrm"),
    ("textrm", "mathrm"),
    ("mbox", "mathrm"),
    ("textit", "mathit"),
    ("textbf", "mathbf"),
    ("textsf", "mathsf"),
];
/// The letters beyond ASCII that words in mathematics may have: those that pdflatex sets with no package.
const ACCENTED: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ–—";
const OPERATORS: [&str; 5] = ["log", "ln", "exp", "max", "min"];
const SUPERSCRIPTS: [&str; 2] = ["0123456789+-()n*′†⋆", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ*′†⋆"];
const SUBSCRIPTS: [&str; 2] = ["0123456789+-()ijn", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ᵢⱼₙ"];
const MOST_DEPTH: usize = 20;

/// A name in a table. `Display` writes it as plain text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Label(pub Vec<Piece>);

/// A part of a [`Label`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Text, which each format must escape.
    Text(String),
    /// Mathematics.
    Math {
        /// Built from known commands alone, so it can go between dollar signs as it is.
        latex: String,
        /// The nearest plain text.
        plain: String,
    },
}

impl Label {
    /// Text with no mathematics.
    pub fn text(text: impl Into<String>) -> Self {
        Self(vec![Piece::Text(text.into())])
    }

    /// A variable's name, which LaTeX sets as a symbol if it is one letter or names a Greek one.
    pub fn name(name: &str) -> Self {
        let math = |latex| Self(vec![Piece::Math { latex, plain: name.to_owned() }]);
        match lookup(SYMBOLS, name) {
            Some(symbol) if symbol.is_alphabetic() => math(format!("\\{name}")),
            _ if name.len() == 1 && name.as_bytes()[0].is_ascii_alphabetic() => math(name.to_owned()),
            _ => Self::text(name),
        }
    }

    /// Reads text with mathematics between dollar signs. A dollar sign with no partner is text.
    pub(crate) fn parse(mut text: &str) -> Result<Self, String> {
        let mut pieces = Vec::new();
        while let Some((before, (math, after))) =
            text.split_once('$').and_then(|(a, b)| Some((a, b.split_once('$')?)))
        {
            let Math { latex, plain } = sequence(&mut math.chars().peekable(), 0)?;
            pieces.push(Piece::Text(before.to_owned()));
            pieces.extend((!latex.is_empty()).then_some(Piece::Math { latex, plain }));
            text = after;
        }
        pieces.push(Piece::Text(text.to_owned()));
        Ok(Self(pieces))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(Piece::Text(text) | Piece::Math { plain: text, .. })| f.write_str(text))
    }
}

fn lookup(table: &[(&str, char)], command: &str) -> Option<char> {
    table.iter().find(|(name, _)| *name == command).map(|&(_, character)| character)
}

#[derive(Default)]
struct Math {
    latex: String,
    plain: String,
}

type Input<'a> = Peekable<Chars<'a>>;

/// Atoms and their scripts, up to the brace that closes a group or, at depth 0, the end.
fn sequence(input: &mut Input<'_>, depth: usize) -> Result<Math, String> {
    let (mut math, mut scripts) = (Math::default(), String::new());
    loop {
        match input.peek().copied() {
            None if depth == 0 => return Ok(math),
            Some('}') if depth > 0 => return Ok(input.next().map(|_| math).unwrap_or_default()),
            None | Some('}') => return Err("the braces do not match".to_owned()),
            Some(mark @ ('^' | '_')) if scripts.contains(mark) => {
                return Err(format!("`{mark}` comes twice in a row"));
            }
            Some(mark @ ('^' | '_')) => {
                input.next();
                scripts.push(mark);
                let script = atom(input, depth + 1)?;
                math.latex += &format!("{mark}{{{}}}", script.latex);
                math.plain += &plain_script(mark, &script.plain);
            }
            Some(' ') => math.plain.extend(input.next()),
            Some(_) => {
                let next = atom(input, depth + 1)?;
                scripts.clear();
                math.latex += &next.latex;
                math.plain += &next.plain;
            }
        }
    }
}

fn plain_script(mark: char, script: &str) -> String {
    let [normal, small] = if mark == '^' { SUPERSCRIPTS } else { SUBSCRIPTS };
    let shrink = |c| small.chars().nth(normal.chars().position(|known| known == c)?);
    script
        .chars()
        .map(shrink)
        .collect::<Option<String>>()
        .unwrap_or_else(|| format!("{mark}{}", bracketed(script)))
}

/// `plain`, in brackets if it has more than one term.
fn bracketed(plain: &str) -> String {
    let has_terms = plain.chars().skip(1).any(|c| "+-*/ ×·±".contains(c));
    if has_terms { format!("({plain})") } else { plain.to_owned() }
}

/// The argument of `\text`, in which spaces count and a hyphen is no minus.
fn words(input: &mut Input<'_>, depth: usize) -> Result<Math, String> {
    if input.next_if_eq(&'{').is_none() {
        return atom(input, depth);
    }

    let mut math = Math::default();
    while input.next_if_eq(&'}').is_none() {
        let next = match input.next_if(|&c| " ~-':,".contains(c) || ACCENTED.contains(c)) {
            Some(' ' | '~') => Math { latex: "\\ ".to_owned(), plain: " ".to_owned() },
            Some(c) => Math { latex: format!("\\mbox{{{c}}}"), plain: c.to_string() },
            None => match input.peek() {
                None => return Err("the braces do not match".to_owned()),
                Some('^' | '_') => script(input, depth)?,
                Some(_) => atom(input, depth + 1)?,
            },
        };
        math.latex += &next.latex;
        math.plain += &next.plain;
    }
    Ok(math)
}

/// A script within words. The empty group keeps two of them apart.
fn script(input: &mut Input<'_>, depth: usize) -> Result<Math, String> {
    let mark = input.next().unwrap_or('_');
    let Math { latex, plain } = atom(input, depth + 1)?;
    Ok(Math { latex: format!("{{}}{mark}{{{latex}}}"), plain: plain_script(mark, &plain) })
}

/// What follows `\sqrt`: perhaps a degree in square brackets, and the radicand.
fn root(input: &mut Input<'_>, depth: usize) -> Result<Math, String> {
    let mut degree = Math::default();
    if input.next_if_eq(&'[').is_some() {
        let written: String = std::iter::from_fn(|| input.next_if(|&c| c != ']')).collect();
        input.next().ok_or("the `[` of `\\sqrt` has no `]`")?;
        let Math { latex, plain } = atom(&mut format!("{{{written}}}").chars().peekable(), depth + 1)?;
        degree = Math { latex: format!("[{latex}]"), plain: plain_script('^', &plain) };
    }

    let radicand = atom(input, depth + 1)?;
    Ok(Math {
        latex: format!("\\sqrt{}{{{}}}", degree.latex, radicand.latex),
        plain: format!("{}√{}", degree.plain, bracketed(&radicand.plain)),
    })
}

fn atom(input: &mut Input<'_>, depth: usize) -> Result<Math, String> {
    if depth > MOST_DEPTH {
        return Err("the mathematics is nested too deeply".to_owned());
    }
    let math = |latex: String, plain: String| Ok(Math { latex, plain });
    match input.find(|&c| c != ' ').ok_or("something must follow here")? {
        '{' => sequence(input, depth).map(|inner| Math { latex: format!("{{{}}}", inner.latex), ..inner }),
        '\\' => command(input, depth),
        '\'' => math("{}^\\prime{}".to_owned(), "′".to_owned()),
        c @ ('%' | '&' | '#') => math(format!("\\{c}"), c.to_string()),
        c if c.is_ascii_alphanumeric() || "+-*/=<>()[]|,.;:!?".contains(c) => {
            math(c.to_string(), c.to_string())
        }
        c => match SYMBOLS.iter().find(|(_, symbol)| *symbol == c) {
            Some((name, _)) => math(format!("\\{name} "), c.to_string()),
            None if c.is_control() => {
                Err("between double quotes a backslash starts an escape, as the `\\t` of \
                                           `\\theta` does; put the label in single quotes"
                    .to_owned())
            }
            None => Err(format!("`{c}` cannot stand here")),
        },
    }
}

fn command(input: &mut Input<'_>, depth: usize) -> Result<Math, String> {
    let mut name: String = std::iter::from_fn(|| input.next_if(char::is_ascii_alphabetic)).collect();
    if name.is_empty() {
        name.extend(input.next());
    }
    while input.next_if_eq(&' ').is_some() {}
    let (latex, plain) = match name.as_str() {
        "%" | "&" | "#" | "_" | "{" | "}" => (format!("\\{name}"), name),
        "," | ";" | " " => (format!("\\{name}"), " ".to_owned()),
        _ if OPERATORS.contains(&name.as_str()) => (format!("\\{name} "), name),
        _ if STYLES.contains(&name.as_str()) => {
            let Math { latex, plain } = atom(input, depth + 1)?;
            (format!("\\{name}{{{latex}}}"), plain)
        }
        _ if let Some((_, style)) = TEXT_STYLES.iter().find(|(command, _)| *command == name) => {
            let Math { latex, plain } = words(input, depth + 1)?;
            (format!("\\{style}{{{latex}}}"), plain)
        }
        "sqrt" => return root(input, depth),
        _ => match (lookup(SYMBOLS, &name), lookup(ACCENTS, &name)) {
            (Some(symbol), _) => (format!("\\{name} "), symbol.to_string()),
            (_, Some(accent)) => {
                let Math { latex, plain } = atom(input, depth + 1)?;
                (format!("{{\\{name}{{{latex}}}}}"), format!("{plain}{accent}"))
            }
            _ => return Err(format!("`\\{name}` is not one of the commands that a label may use")),
        },
    };
    Ok(Math { latex, plain })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mathematics_has_a_plain_form() {
        for (written, plain) in [
            (r"$\hat\alpha^*$", "α\u{302}*"),
            (r"MSE of $\tilde{\sigma}^2_\text{ML}$", "MSE of σ\u{303}²_ML"),
            ("US$ 5", "US$ 5"),
        ] {
            assert_eq!(Label::parse(written).unwrap().to_string(), plain);
        }
    }

    #[test]
    fn words_and_roots_keep_their_meaning() {
        for (written, latex, plain) in [
            (r"$\text{Max lik}$", r"\mathrm{Max\ lik}", "Max lik"),
            (r"$\textbf{Cox-Snell é}$", r"\mathbf{Cox\mbox{-}Snell\ \mbox{é}}", "Cox-Snell é"),
            (r"$\sqrt[3]{n}$", r"\sqrt[{3}]{{n}}", "³√n"),
            (r"$\sqrt{n+1}$", r"\sqrt{{n+1}}", "√(n+1)"),
            (r"$n^{1/3}$", r"n^{{1/3}}", "n^(1/3)"),
        ] {
            let Label(pieces) = Label::parse(written).unwrap();
            let Piece::Math { latex: found, plain: found_plain } = &pieces[1] else { panic!("{pieces:?}") };
            assert_eq!((found.as_str(), found_plain.as_str()), (latex, plain));
        }
    }

    #[test]
    fn what_latex_would_run_or_choke_on_is_refused() {
        for written in [
            r"$\input{file}$",
            "$x^$",
            "${x$",
            "$x}$",
            "$x^1^2$",
            "$^^5cinput$",
            "$~$",
            r"$\text{a$",
            r"$\text{\input}$",
            r"$\sqrt[3{n}$",
        ] {
            assert!(Label::parse(written).is_err(), "{written}");
        }
    }
}
