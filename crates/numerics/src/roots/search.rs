//! Finding an interval that holds a root.

use super::{Bracket, Error, Point, require_finite};

/// Steps double this many times. Then the factor itself doubles, so that any float is soon within reach.
const STEADY_STEPS: usize = 12;
const MOST_STEPS: usize = 200;

/// Walks from `start` towards `limit` until `f` changes sign. The first step has the size of `step`.
///
/// `limit` may be infinite and is never evaluated. A place where `f` is NaN becomes the new limit.
///
/// ```
/// let cube = |x: f64| x * x * x - 1000.0;
/// let bracket = numerics::roots::bracket(cube, 0.0, 1.0, f64::INFINITY)?;
/// assert_eq!(bracket.ends(), (7.0, 15.0));
/// assert!((bracket.solve(cube)? - 10.0).abs() < 1e-14);
/// # Ok::<(), numerics::roots::Error>(())
/// ```
pub fn bracket(mut f: impl FnMut(f64) -> f64, start: f64, step: f64, limit: f64) -> Result<Bracket, Error> {
    require_finite("start", start)?;
    let first = Point::on(&mut f, start)?;
    walk(f, first, step, limit)
}

/// The root of an increasing `f` strictly between `lower` and `upper`, which may be infinite.
///
/// The search begins at `start`, with a step of the size of `step`.
pub fn solve_increasing(
    mut f: impl FnMut(f64) -> f64,
    start: f64,
    step: f64,
    lower: f64,
    upper: f64,
) -> Result<f64, Error> {
    require_finite("start", start)?;
    if !(lower..=upper).contains(&start) {
        return Err(Error::Argument { name: "start", allowed: "between `lower` and `upper`", value: start });
    }
    let first = Point::on(&mut f, start)?;
    walk(&mut f, first, step, if first.y < 0.0 { upper } else { lower })?.solve(f)
}

fn walk(mut f: impl FnMut(f64) -> f64, first: Point, step: f64, limit: f64) -> Result<Bracket, Error> {
    if first.y == 0.0 {
        return Ok(Bracket(first, first));
    }
    if !step.is_finite() || step == 0.0 {
        return Err(Error::Argument { name: "step", allowed: "finite and not zero", value: step });
    }
    if limit.is_nan() {
        return Err(Error::Argument { name: "limit", allowed: "a number", value: limit });
    }
    let mut wall = limit.clamp(f64::MIN, f64::MAX);
    let mut step = step.abs().max(f64::EPSILON * first.x.abs()).copysign(wall - first.x);
    let (mut last, mut growth, mut approach) = (first, 2.0, 0.5);
    for count in 0..MOST_STEPS {
        let gap = wall - last.x;
        let x = if step.abs() < gap.abs() { last.x + step } else { wall - gap * approach };
        let x = if x == wall { last.x.midpoint(wall) } else { x };
        if x == wall || x == last.x {
            break;
        }
        match Point::on(&mut f, x) {
            Ok(next) if next.encloses_root_with(last) => return Ok(Bracket(last, next)),
            Ok(next) => last = next,
            Err(_) => (wall, approach) = (x, 0.5),
        }
        if count >= STEADY_STEPS {
            growth *= 2.0;
            if wall == limit && step.abs() >= gap.abs() {
                approach *= 0.5;
            }
        }
        step *= growth;
    }
    Err(Error::NoSignChange { from: first.x, to: limit })
}
