//! Functions that the surrounding program adds with [`Scope::function`](crate::Scope::function).

use std::fmt;

use std::sync::Arc;

use inference::Failure;
use numerics::Sample;
use prng::Rng;

use crate::{
    Call, Expr, ExprKind, Result, Span,
    program::{Builder, Inputs, Length, PerClone, Value, has_nan},
};

pub(crate) type HostFunction = Arc<dyn Fn(&HostCall) -> Result<HostBody> + Send + Sync>;

/// The closure that computes one call of a host function.
pub type HostBody = Box<dyn FnMut(HostInput<'_>) -> Result<f64, Failure> + Send>;

/// A call of a host function, as it is known before there are data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HostCall {
    /// The call, with definitions written out. [`Call::positions`] matches its arguments to parameters.
    pub call: Call,
    /// Where the whole call was written.
    pub span: Span,
    /// What each argument is, in the order written.
    pub kinds: Vec<ArgumentKind>,
}

/// What is known of an argument before there are data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ArgumentKind {
    /// A quoted option.
    Text(String),
    /// A number that never changes; `true` is 1 and `false` is 0.
    Constant(f64),
    /// One number.
    Number,
    /// Any count of numbers.
    Vector,
}

/// What a host function computes from.
#[non_exhaustive]
pub struct HostInput<'a> {
    /// The values of the arguments.
    pub arguments: HostArguments<'a>,
    /// The sample that the formula is evaluated on.
    pub sample: Sample<'a>,
    /// The values of the scope's variables.
    pub variables: &'a [f64],
    /// The generator that the formula was given.
    pub rng: &'a mut dyn Rng,
}

/// The values of a host function's arguments. None of them is NaN.
#[derive(Clone, Copy)]
pub struct HostArguments<'a> {
    inputs: Inputs<'a>,
    values: &'a [Option<Value>],
}

impl<'a> HostArguments<'a> {
    /// The numbers of argument `index`, in the order written. A text, or no such argument, has none.
    pub fn get(self, index: usize) -> &'a [f64] {
        self.values.get(index).copied().flatten().map_or(&[], |value| self.inputs.get(value))
    }
}

pub(crate) fn compile(builder: &mut Builder, bind: HostFunction, expr: &Expr, call: &Call) -> Result<Value> {
    builder.use_generator(expr)?;
    let (mut values, mut kinds) = (Vec::new(), Vec::new());
    for argument in &call.arguments {
        if let ExprKind::Text(text) = &argument.value.kind {
            values.push(None);
            kinds.push(ArgumentKind::Text(text.clone()));
            continue;
        }
        let value = builder.compile(&argument.value)?;
        values.push(Some(value));
        kinds.push(match builder.constant_values(value) {
            Some(&[number]) => ArgumentKind::Constant(number),
            _ if value.length == Length::ONE => ArgumentKind::Number,
            _ => ArgumentKind::Vector,
        });
    }
    let call = Arc::new(HostCall { call: call.clone(), span: expr.span.clone(), kinds });
    let mut body = PerClone::new(Some(bind(&call)?));
    Ok(builder.emit_random(Length::ONE, move |frame, out| {
        let inputs = frame.inputs;
        if values.iter().flatten().any(|&value| has_nan(inputs.get(value))) {
            return Err(Failure::NotFinite);
        }
        let body = match body.get() {
            Some(body) => body,
            none => none.insert(bind(&call).map_err(|_| Failure::NotAvailable)?),
        };
        let arguments = HostArguments { inputs, values: &values };
        let (sample, variables) = (inputs.sample, inputs.variables);
        out.push(body(HostInput { arguments, sample, variables, rng: frame.rng()? })?);
        Ok(())
    }))
}

impl fmt::Debug for HostInput<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HostInput")
            .field("sample", &self.sample)
            .field("variables", &self.variables)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for HostArguments<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HostArguments").finish_non_exhaustive()
    }
}
