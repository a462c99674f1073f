//! One call of a built-in function, with its arguments by name.

use std::borrow::Cow;

use crate::program::{Builder, LawCode, MAX_VALUES, Value, count, require_number};
use crate::{Call, Error, Expr, ExprKind, Result, parse, suggest};

pub(super) struct Site<'a, 'b> {
    pub builder: &'a mut Builder<'b>,
    pub expr: &'a Expr,
    call: &'a Call,
    /// Each parameter with what was written for it, or else its default. `NULL` has no entry.
    arguments: Vec<(&'static str, Cow<'a, Expr>)>,
}

impl<'a, 'b> Site<'a, 'b> {
    pub fn new(
        builder: &'a mut Builder<'b>,
        signature: &'static str,
        call: &'a Call,
        expr: &'a Expr,
    ) -> Result<Self> {
        let list = &signature[call.name.len() + 1..signature.len() - 1];
        let arguments = if list == "..." { Vec::new() } else { place(list, call)? };
        Ok(Self { builder, expr, call, arguments })
    }

    fn find(&self, name: &str) -> Option<&Cow<'a, Expr>> {
        self.arguments.iter().find(|(known, _)| *known == name).map(|(_, argument)| argument)
    }

    fn argument(&self, name: &str) -> Cow<'a, Expr> {
        self.find(name).expect("the signature has this parameter").clone()
    }

    /// Whether the call has this argument.
    pub fn has(&self, name: &str) -> bool {
        matches!(self.find(name), Some(Cow::Borrowed(_)))
    }

    /// An error that points at an argument, or at the call if that was left out.
    pub fn error(&self, name: &str, message: impl Into<String>) -> Error {
        let culprit = if self.has(name) { &self.argument(name) } else { self.expr };
        Error::new(culprit.span.clone(), message)
    }

    /// Refuses an argument that has no meaning `when` something else is so.
    pub fn refuse(&self, name: &str, when: &str) -> Result<()> {
        if self.has(name) { Err(self.error(name, format!("`{name}` has no meaning {when}"))) } else { Ok(()) }
    }

    pub fn value(&mut self, name: &str) -> Result<Value> {
        self.builder.compile(&self.argument(name))
    }

    /// An argument whose rows need not all matter.
    pub fn guarded(&mut self, name: &str) -> Result<Value> {
        self.builder.compile_guarded(&self.argument(name))
    }

    pub fn optional(&mut self, name: &str) -> Result<Option<Value>> {
        self.has(name).then(|| self.value(name)).transpose()
    }

    /// The arguments of a function that takes any number of them, and at least one.
    pub fn all(&mut self) -> Result<Vec<Value>> {
        let call = self.call;
        if call.arguments.is_empty() {
            return Err(Error::new(self.expr.span.clone(), format!("`{}` needs an argument", call.name)));
        }
        let compile = |argument: &crate::Argument| match &argument.name {
            None => self.builder.compile(&argument.value),
            Some(name) => {
                let message = format!("`{}` has no argument `{name}`", call.name);
                Err(Error {
                    help: suggest::argument(name, &[]),
                    ..Error::new(argument.span.clone(), message)
                })
            }
        };
        call.arguments.iter().map(compile).collect()
    }

    /// An argument that must be one number.
    pub fn number(&mut self, name: &str) -> Result<Value> {
        let value = self.value(name)?;
        require_number(value, &self.argument(name))?;
        Ok(value)
    }

    /// Checks now, if `value` is constant, that it is what the argument `name` `must` be.
    pub fn check(&self, name: &str, value: Value, must: &str, allows: impl Fn(f64) -> bool) -> Result<Value> {
        let numbers = self.builder.constant_values(value).unwrap_or_default();
        match numbers.iter().find(|&&number| !allows(number)) {
            Some(&bad) if !self.builder.guarded => {
                let error = self.error(name, format!("`{name}` must be {must}, but is {}", Expr::from(bad)));
                Err(Error { help: self.builder.values_in(&self.argument(name)), ..error })
            }
            _ => Ok(value),
        }
    }

    pub fn probabilities(&mut self, name: &str) -> Result<Value> {
        let value = self.value(name)?;
        self.check(name, value, "from 0 to 1", |p| (0.0..=1.0).contains(&p))
    }

    /// An argument that says how many values to make.
    pub fn count(&mut self, name: &str) -> Result<Value> {
        let value = self.number(name)?;
        self.check_counts(name, value)
    }

    pub fn check_counts(&self, name: &str, value: Value) -> Result<Value> {
        self.check(name, value, &format!("a whole number from 0 to {MAX_VALUES}"), |n| count(n).is_ok())
    }

    /// An argument that must be a constant whole number from `least` to `most`.
    pub fn whole(&mut self, name: &str, least: i32, most: i32) -> Result<i32> {
        let (value, must) = (self.value(name)?, format!("a whole number from {least} to {most}"));
        let allows = |x: f64| x.fract() == 0.0 && (f64::from(least)..=f64::from(most)).contains(&x);
        self.check(name, value, &must, allows)?;
        match self.builder.constant_values(value) {
            Some(&[number]) if allows(number) => Ok(number as i32),
            _ => Err(self.error(name, format!("`{name}` must be a constant, {must}"))),
        }
    }

    pub fn flag(&mut self, name: &str) -> Result<bool> {
        let value = self.value(name)?;
        match self.builder.constant_values(value) {
            Some([0.0]) => Ok(false),
            Some([1.0]) => Ok(true),
            _ => Err(self.error(name, format!("`{name}` must be `true` or `false`"))),
        }
    }

    pub fn is_text(&self, name: &str) -> bool {
        self.find(name).is_some_and(|argument| matches!(argument.kind, ExprKind::Text(_)))
    }

    /// The meaning of an option in quotes. A dot or an underscore may stand for a hyphen.
    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let argument = self.argument(name);
        let find = |text: &str| {
            let text = text.replace(['.', '_'], "-");
            choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(&text))
        };
        let help = match &argument.kind {
            ExprKind::Text(text) if let Some(&(_, meaning)) = find(text) => return Ok(meaning),
            ExprKind::Name(text) if let Some((known, _)) = find(text) => Some(format!("write `'{known}'`")),
            _ => None,
        };
        let known: Vec<_> = choices.iter().map(|(known, _)| format!("'{known}'")).collect();
        let message = format!("`{name}` must be one of {}, but is `{argument}`", known.join(", "));
        Err(Error { help, ..self.error(name, message) })
    }

    pub fn is_law(&self, name: &str) -> bool {
        self.find(name).is_some_and(|argument| self.builder.scope.is_distribution(argument))
    }

    pub fn law(&mut self, name: &str) -> Result<LawCode> {
        let argument = self.argument(name);
        LawCode::new(self.builder, &argument)
    }

    /// The distribution of `pdf` and its kin, with help for those who put it second.
    pub fn leading_law(&mut self, second: &str) -> Result<LawCode> {
        if !self.is_law("distribution") && self.is_law(second) {
            return Err(self.swapped("distribution", second));
        }
        self.law("distribution")
    }

    pub fn swapped(&self, first: &str, second: &str) -> Error {
        let help = format!("write `{}({}, {})`", self.call.name, self.argument(second), self.argument(first));
        self.error(second, "the distribution comes first").with_help(help)
    }
}

/// Matches the arguments of `call` to a `list` of parameters such as `x, trim = 0`.
fn place<'a>(list: &'static str, call: &'a Call) -> Result<Vec<(&'static str, Cow<'a, Expr>)>> {
    let split = |text: &'static str| text.split_once(" = ").map_or((text, None), |(a, b)| (a, Some(b)));
    let (names, defaults): (Vec<_>, Vec<_>) = list.split(", ").map(split).unzip();
    let required = defaults.iter().filter(|default| default.is_none()).count();
    let mut arguments = Vec::new();
    // R's name for the probabilities of `quantile` is accepted too.
    let has_probs = call.arguments.iter().any(|argument| argument.name.as_deref() == Some("probs"));
    let spelled: Vec<_> =
        names.iter().map(|&name| if name == "p" && has_probs { "probs" } else { name }).collect();
    for ((position, name), default) in
        call.positions(&spelled, required)?.into_iter().zip(names).zip(defaults)
    {
        match (position, default) {
            (Some(index), _) => arguments.push((name, Cow::Borrowed(&call.arguments[index].value))),
            (None, None | Some("NULL")) => {}
            (None, Some(default)) => arguments.push((name, Cow::Owned(parse(default)?))),
        }
    }
    Ok(arguments)
}
