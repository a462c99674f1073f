//! Roots of a function of one variable, to full relative precision and without allocation.
//!
//! An infinite value counts by its sign. NaN is an error, except in [`bracket`], which steps back from it.
//!
//! ```
//! use numerics::{math::ln, roots};
//!
//! let root = roots::brent(|x| x * x - 2.0, 0.0, 2.0)?;
//! assert!((root - 2f64.sqrt()).abs() < 1e-15);
//!
//! // No bracket is needed for an increasing function, however far away its root is.
//! let tiny = roots::solve_increasing(|x| ln(x) + 100.0, 1.0, 1.0, 0.0, f64::INFINITY)?;
//! assert!((ln(tiny) + 100.0).abs() < 1e-13);
//! # Ok::<(), roots::Error>(())
//! ```

mod refine;
mod search;

pub use search::{bracket, solve_increasing};

/// Why no root was found.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The function has one sign wherever it was tried.
    #[error("the function must change sign between {from} and {to}, but does not")]
    NoSignChange {
        /// One end of the range that was searched.
        from: f64,
        /// The other end.
        to: f64,
    },
    /// The function gave NaN.
    #[error("the function must be a number, but is NaN at {x}")]
    NotANumber {
        /// Where it did.
        x: f64,
    },
    /// An argument is outside its range.
    #[error("`{name}` must be {allowed}, but is {value}")]
    Argument {
        /// The argument's name.
        name: &'static str,
        /// What it may be.
        allowed: &'static str,
        /// What it is.
        value: f64,
    },
}

/// A place and the function's value there.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn on(f: &mut impl FnMut(f64) -> f64, x: f64) -> Result<Self, Error> {
        let y = f(x);
        if y.is_nan() { Err(Error::NotANumber { x }) } else { Ok(Self { x, y }) }
    }

    fn encloses_root_with(self, other: Self) -> bool {
        self.y == 0.0 || other.y == 0.0 || (self.y < 0.0) != (other.y < 0.0)
    }
}

fn require_finite(name: &'static str, value: f64) -> Result<(), Error> {
    if value.is_finite() { Ok(()) } else { Err(Error::Argument { name, allowed: "finite", value }) }
}

/// An interval over which a function changes sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bracket(Point, Point);

impl Bracket {
    /// Checks that `f` changes sign between the finite ends `a` and `b`, which may come in either order.
    pub fn new(mut f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<Self, Error> {
        require_finite("a", a)?;
        require_finite("b", b)?;
        let (first, second) = (Point::on(&mut f, a)?, Point::on(&mut f, b)?);
        if first.encloses_root_with(second) {
            Ok(Self(first, second))
        } else {
            Err(Error::NoSignChange { from: a, to: b })
        }
    }

    /// The lower and the upper end.
    pub fn ends(&self) -> (f64, f64) {
        (self.0.x.min(self.1.x), self.0.x.max(self.1.x))
    }

    /// The place where `f` changes sign, to a few units in the last place.
    pub fn solve(self, f: impl FnMut(f64) -> f64) -> Result<f64, Error> {
        self.solve_within(f, 0.0)
    }

    /// The place where `f` changes sign, to an absolute `tolerance`: for an `f` that is dear or noisy.
    pub fn solve_within(self, f: impl FnMut(f64) -> f64, tolerance: f64) -> Result<f64, Error> {
        refine::refine(f, self, tolerance.max(0.0))
    }
}

/// The root of `f` between `a` and `b`, where it has opposite signs, by Brent's method: R's `uniroot`.
pub fn brent(mut f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<f64, Error> {
    Bracket::new(&mut f, a, b)?.solve(f)
}
