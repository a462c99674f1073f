//! Checks a formula and turns it into steps. A step whose inputs are all constant is run at once instead.

use inference::Failure;
use numerics::Sample;

use super::machine::{Across, Frame, Inputs, Length, Machine, Outcome, Place, Step, Value, has_nan};
use super::{MAX_VALUES, count, draws, operators};
use crate::{Binding, Call, Error, Expr, ExprKind, Result, Scope, functions, host};

/// The most numbers that the constant parts of one formula may hold in all.
const MAX_FOLDED: usize = 4 * MAX_VALUES;

/// What a formula may depend on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Constants,
    Columns,
    Everything,
}

pub(crate) struct Builder<'a> {
    pub scope: &'a Scope,
    access: Access,
    pub(super) machine: Machine,
    /// How many random parts there have been.
    pub(super) random_parts: usize,
    /// The calls that are not random, so that none is computed twice.
    calls: Vec<(Expr, Value)>,
    /// Whether the part at hand may turn out not to matter, so that it is no mistake for it to be undefined.
    pub guarded: bool,
    /// Why the latest constant step failed.
    failure: Option<Failure>,
    folded: usize,
    /// How many draws a distribution makes, inside a call of `draw`.
    pub draw_count: Option<Value>,
    /// Whether a distribution is otherwise one draw, which must then not be paired with a column.
    pub(super) single_draws: bool,
    /// Whether the latest step did pair them.
    shared_draw: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn new(scope: &'a Scope, access: Access) -> Self {
        let (machine, calls) = (Machine::default(), Vec::new());
        Self {
            scope,
            access,
            machine,
            random_parts: 0,
            calls,
            guarded: false,
            failure: None,
            folded: 0,
            draw_count: None,
            single_draws: false,
            shared_draw: false,
        }
    }

    /// Compiles a formula whose definitions are written out.
    pub fn compile(&mut self, expr: &Expr) -> Result<Value> {
        let value = match &expr.kind {
            ExprKind::Number(number) => Ok(self.constant(*number)),
            ExprKind::Bool(truth) => Ok(self.constant(f64::from(*truth)).with_logical(true)),
            ExprKind::Text(_) => Err(misplaced_text(expr)),
            ExprKind::Name(name) => self.name(name, expr),
            ExprKind::List(items) => functions::concatenate(self, items),
            ExprKind::Unary(op, operand) => operators::unary(self, *op, operand),
            ExprKind::Binary(op, left, right) => operators::binary(self, *op, [left, right], expr),
            ExprKind::Compare(first, links) => operators::compare(self, first, links, expr),
            ExprKind::Index(vector, index) => operators::index(self, vector, index),
            ExprKind::Call(call) => self.call(call, expr),
        }?;
        if self.shared_draw {
            return Err(Error::new(expr.span.clone(), "here one draw would serve every row")
                .with_help("say how many draws are meant, as in `x + draw(Normal(0, 1), length(x))`"));
        }
        self.check_constant(value, expr)?;
        Ok(value)
    }

    /// Compiles a branch of `ifelse`, or an operand of `&` or `|`.
    pub fn compile_guarded(&mut self, expr: &Expr) -> Result<Value> {
        let outer = std::mem::replace(&mut self.guarded, true);
        let value = self.compile(expr);
        self.guarded = outer;
        value
    }

    fn check_constant(&mut self, value: Value, expr: &Expr) -> Result<()> {
        if self.folded > MAX_FOLDED {
            let message = format!("the constant parts of a formula may hold {MAX_FOLDED} numbers in all");
            return Err(Error::new(expr.span.clone(), message));
        }
        let reason = self.failure.take().filter(|&failure| failure != Failure::NotFinite);
        if self.guarded || !self.constant_values(value).is_some_and(has_nan) {
            return Ok(());
        }
        let reason = reason.map(|failure| format!(": {failure}")).unwrap_or_default();
        let error = Error::new(expr.span.clone(), format!("`{expr}` is undefined{reason}"));
        Err(Error { help: self.values_in(expr), ..error })
    }

    /// Says what the constants in a formula are, for a message about it.
    pub fn values_in(&self, expr: &Expr) -> Option<String> {
        let describe = |name| match self.scope.lookup(name) {
            Some(Binding::Constant(value)) if name != "pi" => {
                Some(format!("`{name}` is {}", Expr::from(value)))
            }
            _ => None,
        };
        let values: Vec<_> = expr.names().into_iter().filter_map(describe).collect();
        (!values.is_empty()).then(|| format!("here {}", values.join(" and ")))
    }

    fn name(&mut self, name: &str, expr: &Expr) -> Result<Value> {
        let refusal = |what| Error::new(expr.span.clone(), format!("`{name}` is {what}"));
        let (place, length) = match self.scope.lookup(name) {
            Some(Binding::Constant(number)) => return Ok(self.constant(number)),
            Some(Binding::Column(_)) if self.access == Access::Constants => {
                return Err(refusal("a column of the data, but a constant is needed here"));
            }
            Some(Binding::Variable(_)) if self.access != Access::Everything => {
                return Err(refusal("a variable, which has no value here"));
            }
            Some(Binding::Column(index)) => {
                self.machine.columns = self.machine.columns.max(index + 1);
                let length = match self.scope.rows(index) {
                    Some(1) => Length::OneRow,
                    rows => rows.map_or(Length::Unknown, Length::Known),
                };
                (Place::Column(index), length)
            }
            Some(Binding::Variable(index)) => {
                self.machine.variables = self.machine.variables.max(index + 1);
                (Place::Variable(index), Length::ONE)
            }
            Some(Binding::Definition(_)) | None => {
                return Err(self.scope.unknown_name(name, expr.span.clone()));
            }
        };
        Ok(Value { place, length, logical: false })
    }

    fn call(&mut self, call: &Call, expr: &Expr) -> Result<Value> {
        if let Some(&(_, value)) = self.calls.iter().find(|(earlier, _)| earlier == expr) {
            return Ok(value);
        }
        let random_parts = self.random_parts;
        let value = if self.scope.is_distribution(expr) {
            draws::compile(self, expr)?
        } else if let Some(function) = self.scope.functions.get(&call.name) {
            host::compile(self, function.clone(), expr, call)?
        } else {
            functions::compile(self, call, expr)?
        };
        if self.random_parts == random_parts && self.constant_values(value).is_none() {
            self.calls.push((expr.clone(), value));
        }
        Ok(value)
    }

    /// Notes that a part of the formula is random, or refuses it where nothing may be.
    pub fn use_generator(&mut self, expr: &Expr) -> Result<()> {
        if self.access == Access::Everything {
            self.random_parts += 1;
            return Ok(());
        }
        let needed = if self.access == Access::Constants { "a constant" } else { "a function of the data" };
        let error = Error::new(expr.span.clone(), format!("`{expr}` is random, but {needed} is needed here"));
        if self.scope.is_distribution(expr) {
            return Err(error.with_help(format!("use it in a function, as in `quantile({expr}, 0.975)`")));
        }
        Err(error)
    }

    /// The numbers of a value, if they are known already.
    pub fn constant_values(&self, value: Value) -> Option<&[f64]> {
        match value.place {
            Place::Constant(index) => Some(&self.machine.registers[index]),
            _ => None,
        }
    }

    /// The length of a vector with `value` numbers.
    pub fn count_of(&self, value: Value) -> Length {
        match self.constant_values(value) {
            Some(&[number]) => count(number).map_or(Length::Unknown, Length::Known),
            _ => Length::Unknown,
        }
    }

    /// Inputs from which constant values, and only those, can be read.
    pub fn constants(&self) -> Inputs<'_> {
        Inputs { sample: Sample::EMPTY, variables: &[], registers: &self.machine.registers }
    }

    pub fn all_constant(&self, values: &[Value]) -> bool {
        values.iter().all(|&value| self.constant_values(value).is_some())
    }

    pub fn constant(&mut self, number: f64) -> Value {
        self.store(vec![number])
    }

    fn store(&mut self, numbers: Vec<f64>) -> Value {
        let (place, length) = (Place::Constant(self.machine.registers.len()), Length::Known(numbers.len()));
        self.folded += numbers.len();
        self.machine.registers.push(numbers);
        Value { place, length, logical: false }
    }

    /// Adds a step that reads nothing but `inputs`.
    pub fn emit(
        &mut self,
        inputs: &[Value],
        length: Length,
        mut kernel: impl FnMut(&mut Frame<'_, '_>, &mut Vec<f64>) -> Outcome + Clone + Send + Sync + 'static,
    ) -> Value {
        if !self.all_constant(inputs) {
            let has_draw = inputs.iter().any(|input| input.length == Length::Rows);
            self.shared_draw |=
                self.single_draws && has_draw && !matches!(length, Length::ONE | Length::Rows);
            return self.emit_random(length, kernel);
        }
        let mut frame = Frame { inputs: self.constants(), rows: 1, generator: None, first_failure: None };
        let mut numbers = Vec::new();
        frame.fill(&mut kernel, &mut numbers);
        self.failure = frame.first_failure;
        self.store(numbers)
    }

    /// Adds a step that is run every time, whatever it reads.
    pub fn emit_random(
        &mut self,
        length: Length,
        kernel: impl FnMut(&mut Frame<'_, '_>, &mut Vec<f64>) -> Outcome + Clone + Send + Sync + 'static,
    ) -> Value {
        let register = self.machine.registers.len();
        self.machine.registers.push(Vec::new());
        self.machine.steps.push(Step { register, across: None, kernel: Box::new(kernel) });
        Value { place: Place::Register(register), length, logical: false }
    }

    /// Adds a step that computes each row from the same row of `inputs`.
    pub fn emit_by_row(
        &mut self,
        inputs: &[Value],
        length: Length,
        kernel: impl FnMut(&mut Frame<'_, '_>, &mut Vec<f64>) -> Outcome + Clone + Send + Sync + 'static,
    ) -> Value {
        let value = self.emit(inputs, length, kernel);
        self.allow_across(value, (length == Length::ONE).then_some(Across::Rows))
    }

    /// Adds a step that summarises `x`. The statistic must give NaN for a NaN, and for fewer than `fewest` values.
    pub fn emit_summary(&mut self, x: Value, fewest: usize, statistic: fn(&[f64]) -> f64) -> Value {
        let value = self.emit_number(&[x], move |inputs| match inputs.get(x) {
            x if x.len() < fewest => Err(Failure::TooFewObservations),
            x => Ok(statistic(x)),
        });
        let Place::Column(column) = x.place else { return value };
        self.allow_across(value, Some(Across::Summary { column, statistic }))
    }

    fn allow_across(&mut self, latest: Value, across: Option<Across>) -> Value {
        if let (Place::Register(_), Some(step)) = (latest.place, self.machine.steps.last_mut()) {
            step.across = across;
        }
        latest
    }

    /// Adds a step that computes one number from `inputs`.
    pub fn emit_number(
        &mut self,
        inputs: &[Value],
        mut number: impl FnMut(&Inputs<'_>) -> Result<f64, Failure> + Clone + Send + Sync + 'static,
    ) -> Value {
        self.emit(inputs, Length::ONE, move |frame, out| {
            out.push(number(&frame.inputs)?);
            Ok(())
        })
    }
}

/// The length of what `expr` computes row by row from `values`.
pub(crate) fn common_length(values: &[Value], expr: &Expr) -> Result<Length> {
    values.iter().try_fold(Length::ONE, |common, value| match (common, value.length) {
        (length, Length::ONE) | (Length::ONE, length) => Ok(length),
        (Length::Known(first), Length::Known(second)) if first != second => {
            let message = format!("`{expr}` pairs {first} numbers with {second}");
            Err(Error::new(expr.span.clone(), message)
                .with_help("the lengths must be equal, or one must be 1"))
        }
        (known @ Length::Known(_), _) | (_, known @ Length::Known(_)) => Ok(known),
        (Length::Rows, Length::Rows) | (Length::OneRow, Length::OneRow) => Ok(common),
        _ => Ok(Length::Unknown),
    })
}

fn misplaced_text(expr: &Expr) -> Error {
    Error::new(expr.span.clone(), format!("a number is needed here, but {expr} is text"))
        .with_help("quotes are for options; a name is written without them, or in backticks")
}
