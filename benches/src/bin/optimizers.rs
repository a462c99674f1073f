//! Our optimisers beside `argmin`'s and R's `optim`: on the test functions, and on many small beta fits.
//!
//! All get the same exact derivatives. A value and a gradient count as one call each, even when they are
//! computed together. `argmin` works on fixed-size vectors, its fastest kind.

use std::cell::Cell;
use std::f64::consts::PI;
use std::hint::black_box;
use std::process::Command;

use argmin::core::{CostFunction, Error, Executor, Gradient, Hessian, State};
use argmin::solver::conjugategradient::{NonlinearConjugateGradient, beta::PolakRibierePlus};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::neldermead::NelderMead;
use argmin::solver::quasinewton::{BFGS, DFP, LBFGS};
use argmin::solver::trustregion::{Dogleg, TrustRegion};
use argmin_math::{ArgminAdd, ArgminDot, ArgminEye, ArgminMul, ArgminSub, ArgminTranspose};
use benches::{best_of, peer, peer_output};
use inference::FamilyModel;
use nalgebra::{Matrix2, Vector2};
use numerics::Samples;
use numerics::math::{cos, exp, ln, ln_1p, sin};
use numerics::special::{digamma, ln_gamma, trigamma};
use optim::{Derivatives, Method, Objective, Optimizer};
use rand_chacha::ChaCha8Rng;
use rand_core::SeedableRng;
use rand_distr::{Beta, Distribution};
use variates::Family;

type Pair = [f64; 2];

/// A function of two variables, to be minimised.
#[derive(Clone, Copy)]
enum Surface {
    Rosenbrock,
    Matyas,
    Himmelblau,
    Easom,
    /// A beta sample's negative mean log-likelihood, from the means of ln x and ln(1 − x).
    Beta(Pair),
}

impl Surface {
    fn at(self, [x, y]: Pair) -> f64 {
        let square = |z: f64| z * z;
        match self {
            Self::Rosenbrock => square(2.0 - x) + 40.0 * square(y - x * x),
            Self::Matyas => 0.26 * (x * x + y * y) - 0.48 * x * y,
            Self::Himmelblau => square(x * x + y - 11.0) + square(x + y * y - 7.0),
            Self::Easom => -cos(x) * cos(y) * exp(-square(x - PI) - square(y - PI)),
            Self::Beta(_) if x <= 0.0 || y <= 0.0 => f64::INFINITY,
            Self::Beta([u, v]) => ln_gamma(x) + ln_gamma(y) - ln_gamma(x + y) - (x - 1.0) * u - (y - 1.0) * v,
        }
    }

    fn slope(self, [x, y]: Pair) -> Pair {
        match self {
            Self::Rosenbrock => [2.0 * (x - 2.0) - 160.0 * x * (y - x * x), 80.0 * (y - x * x)],
            Self::Matyas => [0.52 * x - 0.48 * y, 0.52 * y - 0.48 * x],
            Self::Himmelblau => {
                let (a, b) = (x * x + y - 11.0, x + y * y - 7.0);
                [4.0 * x * a + 2.0 * b, 4.0 * y * b + 2.0 * a]
            }
            Self::Easom => {
                let bell = exp(-(x - PI) * (x - PI) - (y - PI) * (y - PI));
                [(x, y), (y, x)].map(|(a, b)| (sin(a) + 2.0 * (a - PI) * cos(a)) * cos(b) * bell)
            }
            Self::Beta([u, v]) => {
                let both = digamma(x + y);
                [digamma(x) - both - u, digamma(y) - both - v]
            }
        }
    }
}

/// The Hessian of any `Surface::Beta`.
fn beta_information([x, y]: Pair) -> [f64; 4] {
    let both = trigamma(x + y);
    [trigamma(x) - both, -both, -both, trigamma(y) - both]
}

/// A surface in both libraries' terms, with a count of its calls.
#[derive(Clone, Copy)]
struct Counted<'a> {
    surface: Surface,
    calls: &'a Cell<usize>,
}

impl Counted<'_> {
    fn count<T>(&self, answer: T) -> T {
        self.calls.set(self.calls.get() + 1);
        answer
    }

    /// Ends the line searches of `argmin` that would otherwise run for ever.
    fn limited<T>(&self, answer: T) -> Result<T, Error> {
        if self.calls.get() < 100_000 { Ok(self.count(answer)) } else { Err(Error::msg("no end")) }
    }
}

impl Objective for Counted<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.count(self.surface.at([x[0], x[1]]))
    }

    fn derivatives(&self) -> Derivatives {
        if matches!(self.surface, Surface::Beta(_)) { Derivatives::Hessian } else { Derivatives::Gradient }
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        gradient.copy_from_slice(&self.count(self.surface.slope([x[0], x[1]])));
        self.value(x)
    }

    fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        hessian.copy_from_slice(&self.count(beta_information([x[0], x[1]])));
        Objective::gradient(self, x, gradient)
    }
}

impl CostFunction for Counted<'_> {
    type Param = Vector2<f64>;
    type Output = f64;

    fn cost(&self, x: &Vector2<f64>) -> Result<f64, Error> {
        self.limited(self.surface.at([x[0], x[1]]))
    }
}

impl Gradient for Counted<'_> {
    type Param = Vector2<f64>;
    type Gradient = Vector2<f64>;

    fn gradient(&self, x: &Vector2<f64>) -> Result<Vector2<f64>, Error> {
        self.limited(self.surface.slope([x[0], x[1]]).into())
    }
}

impl Hessian for Counted<'_> {
    type Param = Vector2<f64>;
    type Hessian = Matrix2<f64>;

    fn hessian(&self, x: &Vector2<f64>) -> Result<Matrix2<f64>, Error> {
        self.limited(Matrix2::from_row_slice(&beta_information([x[0], x[1]])))
    }
}

/// The matrix for `argmin`'s BFGS and DFP, which need an outer product that its `nalgebra` backend lacks.
#[derive(Clone)]
struct Square(Matrix2<f64>);

macro_rules! operation {
    ($trait:ident::$name:ident($a:ident: $left:ty, $b:ident: $right:ty) -> $output:ty = $body:expr) => {
        impl $trait<$right, $output> for $left {
            fn $name(&self, $b: &$right) -> $output {
                let $a = self;
                $body
            }
        }
    };
}

operation!(ArgminAdd::add(a: Square, b: Square) -> Square = Square(a.0 + b.0));
operation!(ArgminSub::sub(a: Square, b: Square) -> Square = Square(a.0 - b.0));
operation!(ArgminMul::mul(a: Square, b: f64) -> Square = Square(a.0 * *b));
operation!(ArgminDot::dot(a: Square, b: Square) -> Square = Square(a.0 * b.0));
operation!(ArgminDot::dot(a: Square, b: Vector2<f64>) -> Vector2<f64> = a.0 * b);
operation!(ArgminDot::dot(a: Vector2<f64>, b: Vector2<f64>) -> Square = Square(a * b.transpose()));

impl ArgminTranspose<Self> for Square {
    fn t(self) -> Self {
        Self(self.0.transpose())
    }
}

impl ArgminEye for Square {
    fn eye(_: usize) -> Self {
        Self(Matrix2::identity())
    }

    fn eye_like(&self) -> Self {
        Self::eye(2)
    }
}

/// The minimum by `argmin`'s version of `method`, at its default tolerances.
///
/// Its plain Newton has no safeguard and no test of convergence, so the dogleg trust region stands in. That
/// and its conjugate gradients have no such test either, and are stopped when they reach `target`.
fn by_argmin(method: Method, problem: Counted, start: Pair, target: f64) -> Result<Pair, Error> {
    let (start, line) = (Vector2::from(start), MoreThuenteLineSearch::new());
    macro_rules! run {
        ($solver:expr $(, $option:ident($value:expr))*) => {
            Executor::new(problem, $solver)
                .configure(|state| state.param(start).max_iters(1000)$(.$option($value))*)
                .run()?
                .state
                .get_best_param()
                .copied()
        };
    }
    let best = match method {
        Method::Bfgs => run!(BFGS::new(line), inv_hessian(Square::eye(2))),
        Method::Dfp => run!(DFP::new(line), inv_hessian(Square::eye(2))),
        Method::Lbfgs => run!(LBFGS::new(line, 8)),
        Method::ConjugateGradient => {
            run!(NonlinearConjugateGradient::new(line, PolakRibierePlus::new()), target_cost(target))
        }
        Method::Newton => run!(TrustRegion::new(Dogleg::new()), target_cost(target)),
        _ => {
            let corners =
                [[1.0, 1.0], [1.1, 1.0], [1.0, 1.1]].map(|scale| start.component_mul(&Vector2::from(scale)));
            run!(NelderMead::new(corners.to_vec()))
        }
    };
    best.map(Into::into).ok_or_else(|| Error::msg("no result"))
}

/// A search to make, and its right answer.
struct Case {
    surface: Surface,
    start: Pair,
    optimum: Pair,
}

/// Means over some cases, and the largest error: relative, or absolute for a variable below 1.
struct Score {
    calls: f64,
    microseconds: f64,
    error: f64,
    failures: usize,
}

fn score(cases: &[Case], mut solve: impl FnMut(Counted, Pair, f64) -> Option<Pair>) -> Score {
    let targets: Vec<f64> = cases.iter().map(|case| case.surface.at(case.optimum) + 1e-14).collect();
    let mut solve_case = |i: usize| {
        let calls = Cell::new(0);
        let found = solve(
            Counted { surface: cases[i].surface, calls: &calls },
            black_box(cases[i].start),
            targets[i],
        );
        (found, calls.get())
    };
    let (mut calls, mut error, mut solved) = (0, 0.0f64, Vec::new());
    for (i, case) in cases.iter().enumerate() {
        if let (Some(found), count) = solve_case(i) {
            solved.push(i);
            calls += count;
            let errors = found.iter().zip(case.optimum).map(|(x, exact)| (x - exact).abs() / exact.max(1.0));
            error = errors.fold(error, f64::max);
        }
    }
    // Failures are left out of the time, as they run to the limit.
    let rounds = (1_000_000 / calls.max(1)).clamp(1, 50);
    let seconds = best_of(rounds, || solved.iter().map(|&i| solve_case(i).1).sum::<usize>());
    let count = solved.len() as f64;
    Score {
        calls: calls as f64 / count,
        microseconds: 1e6 * seconds / count,
        error,
        failures: cases.len() - solved.len(),
    }
}

fn compare(name: &str, method: Method, cases: &[Case], r: Option<&str>) {
    let mut optimizer = Optimizer::new(method);
    let ours = score(cases, |mut problem, mut x, _| {
        optimizer.minimize(&mut problem, &mut x).stop.is_optimum().then_some(x)
    });
    let theirs = score(cases, |problem, start, target| by_argmin(method, problem, start, target).ok());
    print!("{name:<11}{method:<12}");
    for side in [&ours, &theirs] {
        if side.failures == cases.len() {
            print!("|{:>31} ", "failed");
        } else {
            print!("|{:7.1} {:8.2} {:8.0e} {:5} ", side.calls, side.microseconds, side.error, side.failures);
        }
    }
    let ratio = theirs.microseconds / ours.microseconds;
    print!("|{:>7} |", if ratio.is_finite() { format!("{ratio:.1}×") } else { String::new() });
    let prefix = format!("{name} {method} ");
    if let Some((calls, error)) =
        r.and_then(|r| r.lines().find_map(|line| line.strip_prefix(&prefix)?.split_once(' ')))
    {
        print!("{calls:>6} {:8.0e}", error.trim().parse().unwrap_or(f64::NAN));
    }
    println!();
}

/// 500 samples of 30 from Beta(5, 3).
fn beta_samples() -> Result<Samples, Error> {
    let (law, mut rng) = (Beta::new(5.0, 3.0)?, ChaCha8Rng::seed_from_u64(1));
    let mut samples = Samples::default();
    samples.reshape([30], 500);
    samples.column_mut(0).fill_with(|| law.sample(&mut rng));
    Ok(samples)
}

/// Each sample's fit, from its moment estimates.
fn beta_fits(samples: &Samples) -> Vec<Case> {
    let case = |i| {
        let sample = samples.get(i).column(0);
        let mean_of = |f: fn(f64) -> f64| sample.iter().map(|&x| f(x)).sum::<f64>() / sample.len() as f64;
        let (mean, surface) = (mean_of(|x| x), Surface::Beta([mean_of(ln), mean_of(|x| ln_1p(-x))]));
        let size = mean * (1.0 - mean) / (mean_of(|x| x * x) - mean * mean) - 1.0;
        let start = [mean * size, (1.0 - mean) * size];
        // Plain Newton steps give the right answer without the help of either library.
        let optimum = (0..20).fold(start, |at, _| {
            let ([g, h], [a, b, _, d]) = (surface.slope(at), beta_information(at));
            [at[0] - (d * g - b * h) / (a * d - b * b), at[1] - (a * h - b * g) / (a * d - b * b)]
        });
        Case { surface, start, optimum }
    };
    (0..samples.count()).map(case).collect()
}

/// The solver that a study's replication loop uses by default, Newton's method in SIMD lanes, against `argmin`'s
/// fastest. Ours also pays for the sufficient statistics and the start, which `argmin` is given.
fn compare_in_the_loop(samples: &Samples, fits: &[Case]) {
    let mut mle = FamilyModel::new(Family::Beta).mle();
    let (mut found, mut status) = (vec![0.0; 2 * fits.len()], vec![Ok(()); fits.len()]);
    let ours = 1e6 * best_of(20, || mle.estimate_batch(samples, &mut found, &mut status)) / fits.len() as f64;
    let exact = fits.iter().flat_map(|fit| fit.optimum);
    let error = found.iter().zip(exact).map(|(x, exact)| (x / exact - 1.0).abs()).fold(0.0, f64::max);
    let failures = status.iter().filter(|status| status.is_err()).count();
    let theirs = score(fits, |problem, start, target| by_argmin(Method::Newton, problem, start, target).ok());
    println!(
        "\nThe replication loop's own beta fit: {ours:.2} µs, error {error:.0e}, {failures} failures; {:.1}× \
         argmin's trust region",
        theirs.microseconds / ours
    );
}

fn main() -> Result<(), Error> {
    let r = peer_output(Command::new("Rscript").arg(peer("optimizers.R")));
    let columns = "  calls       µs    error fails ";
    println!("{:23}| {:31}| {:31}|{:8}| R's optim", "", "ours", "argmin", "");
    println!("{:11}{:12}|{columns}|{columns}|  speed | calls    error", "function", "method");
    let methods = [Method::Bfgs, Method::Dfp, Method::Lbfgs, Method::ConjugateGradient, Method::NelderMead];
    for (name, surface, start, optimum) in [
        ("rosenbrock", Surface::Rosenbrock, [2.0, 2.0], [2.0, 4.0]),
        ("matyas", Surface::Matyas, [7.0, -3.0], [0.0, 0.0]),
        ("himmelblau", Surface::Himmelblau, [2.0, 1.0], [3.0, 2.0]),
        ("easom", Surface::Easom, [2.7, 3.5], [PI, PI]),
    ] {
        for method in methods {
            compare(name, method, &[Case { surface, start, optimum }], r.as_deref());
        }
    }
    let samples = beta_samples()?;
    let fits = beta_fits(&samples);
    for method in [Method::Newton].into_iter().chain(methods) {
        compare("beta fits", method, &fits, None);
    }
    compare_in_the_loop(&samples, &fits);
    Ok(())
}
