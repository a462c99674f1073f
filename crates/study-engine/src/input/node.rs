//! The tree of a TOML document, with overrides applied.

use toml::{
    Spanned,
    de::{DeTable, DeValue},
};

use super::{Place, Problem, Source, syntax};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Bool(bool),
    Integer(i128),
    Float(f64),
    Text(String),
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: String,
    pub key_place: Place,
    pub node: Node,
}

impl Node {
    pub fn parse(source: &Source) -> Result<Node, Problem> {
        let text = syntax::with_plain_spaces(source.text());
        let table = DeTable::parse(&text).map_err(|error| syntax::problem(source, &error))?;
        Node::convert(source, Spanned::new(0..0, DeValue::Table(table.into_inner())))
    }

    fn convert(source: &Source, value: Spanned<DeValue<'_>>) -> Result<Node, Problem> {
        let place = source.place(value.span());
        let too_large = || place.problem("this number is too large");
        let value = match value.into_inner() {
            DeValue::Boolean(value) => Value::Bool(value),
            DeValue::Integer(digits) => Value::Integer(
                i128::from_str_radix(digits.as_str(), digits.radix()).map_err(|_| too_large())?,
            ),
            DeValue::Float(digits) => match digits.as_str().parse::<f64>() {
                Ok(value) if value.is_nan() => return Err(place.problem("`nan` is not a usable number")),
                Ok(value) if value.is_finite() || digits.as_str().ends_with("inf") => Value::Float(value),
                _ => return Err(too_large()),
            },
            DeValue::String(text) => Value::Text(text.into_owned()),
            DeValue::Datetime(_) => {
                return Err(place.problem("a scenario has no use for a date").help("put text in quotes"));
            }
            DeValue::Array(items) => Value::List(
                items.into_iter().map(|item| Node::convert(source, item)).collect::<Result<_, _>>()?,
            ),
            DeValue::Table(table) => {
                let entries = table.into_iter().map(|(key, value)| {
                    let key_place = source.place(key.span());
                    Ok(Entry {
                        key: key.into_inner().into_owned(),
                        key_place,
                        node: Node::convert(source, value)?,
                    })
                });
                Value::Table(entries.collect::<Result<_, Problem>>()?)
            }
        };
        Ok(Node { value, place })
    }

    /// Applies `key.path=value`. A value that is not TOML is taken as text, since shells strip quotes.
    pub fn set(&mut self, assignment: &str) -> Result<(), Problem> {
        let parse = |text: &str| Node::parse(&Source::new("command line", text));
        let split = assignment.match_indices('=').find_map(|(at, _)| {
            let path = parse(&format!("{}=0", &assignment[..at])).ok()?;
            Some((&assignment[..at], assignment[at + 1..].trim(), path.depth()))
        });
        let Some((key, value, depth)) = split.filter(|_| !assignment.contains('\n')) else {
            let problem = Problem::new(format!("`{assignment}` does not set a key to a value"));
            return Err(problem.help("write it as in `--set bootstrap.resamples=500`"));
        };
        let change = match parse(assignment) {
            Err(_) if !value.is_empty() && !value.starts_with(['[', '{', '"', '\'']) => {
                parse(&format!("{key}={}", serde_json::Value::from(value)))
            }
            parsed => parsed,
        };
        self.merge(change?, depth);
        Ok(())
    }

    fn depth(&self) -> usize {
        self.table().ok().and_then(<[Entry]>::first).map_or(0, |entry| 1 + entry.node.depth())
    }

    fn merge(&mut self, change: Node, depth: usize) {
        match (&mut self.value, change.value) {
            (Value::Table(entries), Value::Table(changes)) if depth > 0 => {
                for change in changes {
                    match entries.iter_mut().find(|entry| entry.key == change.key) {
                        Some(entry) => entry.node.merge(change.node, depth - 1),
                        None => entries.push(change),
                    }
                }
            }
            (_, value) => *self = Node { value, place: change.place },
        }
    }

    /// The problem of finding this where `wanted` should be.
    pub fn expected(&self, wanted: &str) -> Problem {
        let found = match &self.value {
            Value::Bool(value) => format!("`{value}`"),
            Value::Integer(_) | Value::Float(_) => format!("the number {}", self.place.text()),
            Value::Text(_) => "text".to_owned(),
            Value::List(_) => "a list".to_owned(),
            Value::Table(_) => "a table".to_owned(),
        };
        self.place.problem(format!("expected {wanted}, but found {found}"))
    }

    pub fn text(&self) -> Result<&str, Problem> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub fn flag(&self) -> Result<bool, Problem> {
        match self.value {
            Value::Bool(value) => Ok(value),
            _ => Err(self.expected("`true` or `false`")),
        }
    }

    pub fn number(&self) -> Result<f64, Problem> {
        match &self.value {
            Value::Integer(value) => Ok(*value as f64),
            Value::Float(value) => Ok(*value),
            Value::Text(text) if text.parse::<f64>().is_ok() => {
                Err(self.expected("a number").help("remove the quotes"))
            }
            _ => Err(self.expected("a number")),
        }
    }

    /// A whole number from `least` to `most`; `1e6` is one.
    pub fn whole(&self, key: &str, least: u64, most: u64) -> Result<u64, Problem> {
        let value = match self.value {
            Value::Integer(value) => Some(value),
            _ => Some(self.number()?).filter(|value| value.fract() == 0.0).map(|value| value as i128),
        };
        value.and_then(|value| u64::try_from(value).ok()).filter(|v| (least..=most).contains(v)).ok_or_else(
            || {
                let found = self.place.text();
                self.place
                    .problem(format!("`{key}` must be a whole number from {least} to {most}, but is {found}"))
            },
        )
    }

    pub fn list(&self) -> Result<&[Node], Problem> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.expected("a list in square brackets")),
        }
    }

    /// The items of a list, or this alone.
    pub fn one_or_more(&self) -> &[Node] {
        self.list().unwrap_or(std::slice::from_ref(self))
    }

    /// The two items of a list such as `example`.
    pub fn pair(&self, example: &str) -> Result<[&Node; 2], Problem> {
        match self.list() {
            Ok([first, second]) => Ok([first, second]),
            _ => {
                Err(self.place.problem("expected a list of two").help(format!("write it as in `{example}`")))
            }
        }
    }

    pub fn table(&self) -> Result<&[Entry], Problem> {
        match &self.value {
            Value::Table(entries) => Ok(entries),
            _ => Err(self.expected("a table of keys and values")),
        }
    }

    /// The value of `key`, if this is a table that has it.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.table().ok()?.iter().find(|entry| entry.key == key).map(|entry| &entry.node)
    }

    /// The option that this text names.
    pub fn choice<T: Copy>(&self, what: &str, options: &[(&str, T)]) -> Result<T, Problem> {
        let text = self.text()?;
        options.iter().find(|(name, _)| *name == text).map(|&(_, option)| option).ok_or_else(|| {
            let names: Vec<&str> = options.iter().map(|(name, _)| *name).collect();
            self.place.problem(format!("unknown {what} `{text}`")).help(super::nearest(text, &names))
        })
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Bool(value) => (*value).into(),
            Value::Integer(value) => {
                serde_json::Number::from_i128(*value).map_or_else(|| (*value as f64).into(), Into::into)
            }
            Value::Float(value) if value.is_finite() => (*value).into(),
            Value::Float(value) => if *value > 0.0 { "Inf" } else { "-Inf" }.into(),
            Value::Text(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Node::to_json).collect(),
            Value::Table(entries) => {
                entries.iter().map(|entry| (entry.key.clone(), entry.node.to_json())).collect()
            }
        }
    }
}
