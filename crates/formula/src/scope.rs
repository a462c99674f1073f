//! What the names in a formula mean.

use std::{collections::BTreeMap, fmt, sync::Arc};

use variates::Univariate;

use crate::{
    Error, Expr, ExprKind, HostBody, HostCall, MAX_DEPTH, MAX_LENGTH, Result, Span, UserFamily,
    host::HostFunction, program,
};

/// The constants, columns, variables, distributions and functions that formulas may name.
///
/// A name that is added later hides an earlier one. Values and functions do not hide one another, so `beta`
/// can be both.
///
/// ```
/// use formula::{Scope, parse};
///
/// let scope = Scope::new().constant("beta", 3.0).definition("errors", parse("Beta(2, beta)")?);
/// assert_eq!(scope.number(&parse("mean(errors)")?)?, 0.4);
/// assert_eq!(scope.numbers(&parse("beta * [1, 2]")?)?, [3.0, 6.0]);
/// assert_eq!(scope.law(&parse("errors")?)?.cdf(1.0), 1.0);
/// # Ok::<(), formula::Error>(())
/// ```
#[derive(Clone)]
pub struct Scope {
    values: BTreeMap<String, Entry>,
    columns: Vec<String>,
    contents: Vec<Contents>,
    variables: Vec<String>,
    pub(crate) families: BTreeMap<String, Arc<dyn UserFamily>>,
    pub(crate) functions: BTreeMap<String, HostFunction>,
}

/// What is known of a column's values.
#[derive(Clone)]
struct Contents {
    rows: Option<usize>,
    /// The label that each code stands for.
    labels: Option<Arc<[String]>>,
}

#[derive(Clone, Debug)]
enum Entry {
    Constant(f64),
    Definition(Arc<Expr>),
    Column(usize),
    Variable(usize),
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Binding<'a> {
    /// A number.
    Constant(f64),
    /// Another formula.
    Definition(&'a Expr),
    /// The column of the sample with this index.
    Column(usize),
    /// The variable with this index.
    Variable(usize),
}

impl Scope {
    /// A scope with `pi` and the built-in functions and distributions.
    pub fn new() -> Self {
        Self {
            values: BTreeMap::from([("pi".to_owned(), Entry::Constant(std::f64::consts::PI))]),
            columns: Vec::new(),
            contents: Vec::new(),
            variables: Vec::new(),
            families: BTreeMap::new(),
            functions: BTreeMap::new(),
        }
    }

    fn bind(mut self, name: impl Into<String>, entry: Entry) -> Self {
        self.values.insert(name.into(), entry);
        self
    }

    /// Names a number.
    #[must_use]
    pub fn constant(self, name: impl Into<String>, value: f64) -> Self {
        self.bind(name, Entry::Constant(value))
    }

    /// Names a formula, which is then read as if written, in brackets, wherever the name is.
    #[must_use]
    pub fn definition(self, name: impl Into<String>, expr: Expr) -> Self {
        self.bind(name, Entry::Definition(Arc::new(expr)))
    }

    /// Names the next column of the sample.
    #[must_use]
    pub fn column(self, name: impl Into<String>) -> Self {
        self.add_column(name.into(), Contents { rows: None, labels: None })
    }

    /// As [`column`](Self::column), with its usual number of rows.
    ///
    /// A formula that pairs columns of unequal length is then refused when it is built, and a column of one row
    /// may stand for its number. A jackknife may still leave a row out.
    #[must_use]
    pub fn column_of(self, name: impl Into<String>, rows: usize) -> Self {
        self.add_column(name.into(), Contents { rows: Some(rows), labels: None })
    }

    /// As [`column_of`](Self::column_of), for a column whose values 0, 1, … stand for `labels`.
    ///
    /// ```
    /// use formula::{Program, Scope, parse};
    ///
    /// let scope = Scope::new().column_of_labels("arm", 3, vec!["placebo".into(), "drug".into()]);
    /// let mut treated = Program::new(&parse("sum(arm == 'drug')")?, &scope)?;
    /// assert_eq!(treated.evaluate((&[1.0, 0.0, 1.0]).into(), &[]), Ok(&[2.0][..]));
    /// # Ok::<(), formula::Error>(())
    /// ```
    #[must_use]
    pub fn column_of_labels(self, name: impl Into<String>, rows: usize, labels: Vec<String>) -> Self {
        self.add_column(name.into(), Contents { rows: Some(rows), labels: Some(labels.into()) })
    }

    fn add_column(mut self, name: String, contents: Contents) -> Self {
        let entry = Entry::Column(self.columns.len());
        self.columns.push(name.clone());
        self.contents.push(contents);
        self.bind(name, entry)
    }

    /// Names the next variable: a number that is given each time the formula is evaluated.
    #[must_use]
    pub fn variable(mut self, name: impl Into<String>) -> Self {
        let (name, entry) = (name.into(), Entry::Variable(self.variables.len()));
        self.variables.push(name.clone());
        self.bind(name, entry)
    }

    /// Adds a family of distributions, which hides a built-in one of the same name.
    #[must_use]
    pub fn family(mut self, family: Arc<dyn UserFamily>) -> Self {
        self.families.insert(family.name().to_owned(), family);
        self
    }

    /// Adds a function that gives one number, which hides a built-in one of the same name.
    ///
    /// `bind` checks a call and returns the closure that computes it. It runs when a
    /// [`Program`](crate::Program) is built and again for each clone, so the closure owns its scratch space.
    ///
    /// ```
    /// use formula::{Program, Scope, parse};
    ///
    /// let scope = Scope::new().column("x").function("jittered_first", |host| {
    ///     host.call.positions(&["x"], 1)?;
    ///     Ok(Box::new(|input| Ok(input.arguments.get(0)[0] + prng::uniform(input.rng))))
    /// });
    /// let mut program = Program::new(&parse("floor(jittered_first(2 * x))")?, &scope)?;
    /// let mut rng = prng::Streams::new(1).stream(0);
    /// assert_eq!(program.number((&[4.0, 5.0]).into(), &[], &mut rng), Ok(8.0));
    /// # Ok::<(), formula::Error>(())
    /// ```
    #[must_use]
    pub fn function(
        mut self,
        name: impl Into<String>,
        bind: impl Fn(&HostCall) -> Result<HostBody> + Send + Sync + 'static,
    ) -> Self {
        self.functions.insert(name.into(), Arc::new(bind));
        self
    }

    /// What `name` stands for, if anything.
    pub fn lookup(&self, name: &str) -> Option<Binding<'_>> {
        Some(match self.values.get(name)? {
            Entry::Constant(value) => Binding::Constant(*value),
            Entry::Definition(expr) => Binding::Definition(expr),
            Entry::Column(index) => Binding::Column(*index),
            Entry::Variable(index) => Binding::Variable(*index),
        })
    }

    /// The names of the columns, in order.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The names of the variables, in order.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.values.keys().map(String::as_str)
    }

    pub(crate) fn rows(&self, column: usize) -> Option<usize> {
        self.contents[column].rows
    }

    /// The formula with every definition written out, and each label replaced by its code. Each part of a
    /// definition gets the span of the name it replaces.
    ///
    /// # Errors
    /// If a definition uses itself, a column has no such label, or the result is beyond the limits on a formula's size.
    pub fn expand(&self, expr: &Expr) -> Result<Expr> {
        let mut expanded = expr.clone();
        Expansion { scope: self, open: Vec::new(), parts: 0 }.rewrite(&mut expanded, None, 0)?;
        Ok(expanded)
    }

    /// The value of a formula of constants that gives one number.
    ///
    /// # Errors
    /// As [`numbers`](Self::numbers), and if there is not exactly one.
    pub fn number(&self, expr: &Expr) -> Result<f64> {
        match self.numbers(expr)?[..] {
            [number] => Ok(number),
            ref numbers => Err(Error::new(
                expr.span.clone(),
                format!("one number is needed here, but this gives {}", numbers.len()),
            )),
        }
    }

    /// The values of a formula of constants.
    ///
    /// # Errors
    /// If the formula has a mistake, is undefined, is random, or reads a column or a variable.
    pub fn numbers(&self, expr: &Expr) -> Result<Vec<f64>> {
        program::constant_numbers(expr, self)
    }

    /// The distribution that a formula of constants names.
    ///
    /// # Errors
    /// If the formula is not a distribution, or an argument is not a constant within its range.
    pub fn law(&self, expr: &Expr) -> Result<Arc<dyn Univariate>> {
        program::constant_law(expr, self)
    }
}

impl Default for Scope {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope")
            .field("values", &self.values)
            .field("families", &self.families.keys())
            .field("functions", &self.functions.keys())
            .finish()
    }
}

struct Expansion<'a> {
    scope: &'a Scope,
    /// The definitions that are being written out, outermost first.
    open: Vec<&'a str>,
    parts: usize,
}

impl Expansion<'_> {
    /// `site` is the span of the outermost name that is being replaced.
    fn rewrite(&mut self, expr: &mut Expr, site: Option<&Span>, depth: usize) -> Result<()> {
        if let Some(site) = site {
            self.parts += 1;
            if self.parts > MAX_LENGTH || depth > MAX_DEPTH {
                let message = format!(
                    "with its definitions written out, a formula may have {MAX_LENGTH} parts and chain \
                     {MAX_DEPTH} operations, but this has more"
                );
                return Err(Error::new(site.clone(), message));
            }
            move_to(expr, site);
        }
        let Some((name, Entry::Definition(definition))) =
            expr.as_name().and_then(|name| self.scope.values.get_key_value(name))
        else {
            expr.children_mut().into_iter().try_for_each(|part| self.rewrite(part, site, depth + 1))?;
            return self.encode_label(expr);
        };
        let span = expr.span.clone();
        if self.open.contains(&name.as_str()) {
            return Err(Error::new(span, format!("`{name}` is defined in terms of itself")));
        }
        *expr = Expr::clone(definition);
        self.open.push(name);
        self.rewrite(expr, Some(&span), depth + 1)?;
        self.open.pop();
        Ok(())
    }

    /// Turns `arm == 'drug'` into a comparison with that label's code.
    fn encode_label(&self, expr: &mut Expr) -> Result<()> {
        let Some((name, label)) = expr.as_label_test() else { return Ok(()) };
        let Some(Entry::Column(column)) = self.scope.values.get(name) else { return Ok(()) };
        let Some(labels) = &self.scope.contents[*column].labels else { return Ok(()) };
        let Some(code) = labels.iter().position(|known| known == label) else {
            const SHOWN: usize = 10;
            let first: Vec<String> = labels.iter().take(SHOWN).map(|known| format!("'{known}'")).collect();
            let rest = if labels.len() > SHOWN { ", …" } else { "" };
            return Err(Error::new(expr.span.clone(), format!("no row of `{name}` has the label '{label}'"))
                .with_help(format!("its labels are {}{rest}", first.join(", "))));
        };
        for side in expr.children_mut().into_iter().filter(|side| side.as_name().is_none()) {
            side.kind = ExprKind::Number(code as f64);
        }
        Ok(())
    }
}

fn move_to(expr: &mut Expr, site: &Span) {
    expr.span = site.clone();
    if let ExprKind::Call(call) = &mut expr.kind {
        call.name_span = site.clone();
        call.arguments.iter_mut().for_each(|argument| argument.span = site.clone());
    }
}
