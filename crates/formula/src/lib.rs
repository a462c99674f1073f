//! Formulas that read like R: parse them, evaluate them on data, and make distributions and models of them.
//!
//! [`parse`] gives an [`Expr`], and a [`Scope`] says what its names mean. From the two come
//!
//! - a [`Program`], which computes with whole columns and can draw data;
//! - a [`Statistic`], which is an [`inference::Estimator`];
//! - a constant ([`Scope::number`]) or a distribution ([`Scope::law`]);
//! - a [`Function`], with exact derivatives;
//! - a [`CustomFamily`] of distributions, from its density or distribution function;
//! - a [`ModelFormula`], which can be fitted.
//!
//! Every mistake that can be seen without data is an [`Error`] that points into the formula. What goes wrong
//! for one sample is an [`inference::Failure`]; no result is NaN. The language and all its functions are
//! described in `docs/formulas.md`.
//!
//! ```
//! use formula::{Program, Scope, Statistic, parse};
//! use formula::{inference::Estimator, numerics::Sample, prng};
//!
//! let scope = Scope::new().constant("n", 400.0).constant("sigma", 2.0);
//! let mut data = Program::new(&parse("10 + sigma * StudentT(5)")?, &scope)?;
//! let mut x = vec![0.0; 400];
//! data.draw(400, Sample::EMPTY, &[], &mut prng::Streams::new(1).stream(0), &mut x)?;
//!
//! let formulas = [parse("mean(x, trim = 0.1)")?, parse("sd(x) / sqrt(n)")?];
//! let mut out = [0.0; 2];
//! Statistic::new(&formulas, &scope.column("x"))?.estimate(Sample::from(&x), &mut out)?;
//! assert!((out[0] - 10.0).abs() < 4.0 * out[1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_debug_implementations, unnameable_types)]

mod arguments;
mod compiled;
mod distribution;
mod error;
mod functions;
mod host;
mod program;
mod rounding;
mod scope;
mod suggest;
mod syntax;

pub use compiled::{
    CustomFamily, Definition, Form, Function, Labels, ModelFormula, ModelOptions, Part, Setting,
};
pub use distribution::{Distribution, UserFamily};
pub use error::Error;
use error::Result;
pub use functions::signatures;
pub use host::{ArgumentKind, HostArguments, HostBody, HostCall, HostInput};
pub use program::{MAX_VALUES, Program, Statistic, nearly_whole};
pub use scope::{Binding, Scope};
pub use syntax::{
    Argument, BinaryOp, Call, Comparison, Expr, ExprKind, MAX_DEPTH, MAX_LENGTH, MAX_NESTING, Span, UnaryOp,
    parse, parse_model,
};

// So that one dependency is enough: the crates that this one's signatures and examples name.
#[doc(no_inline)]
pub use {inference, numerics, optim, prng, variates};
