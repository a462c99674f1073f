//! Expectations under a law that has no formula for them.

use numerics::quadrature::Quadrature;

use crate::Univariate;

/// A sum leaves out the values beyond this probability in each tail.
const NEGLIGIBLE: f64 = 1e-18;

/// A discrete law with more values than this is integrated like a continuous one.
const MOST_VALUES: usize = 100_000;

/// The mean of f(X), or `None` if it does not converge.
pub(super) fn expectation(law: &dyn Univariate, f: impl Fn(f64) -> f64) -> Option<f64> {
    let sum = law.is_discrete().then(|| sum(law, &f)).flatten();
    // Over the probability, the integrand knows nothing of the law's scale, place or poles.
    let integrand = |p| f(law.quantile(p)) + f(law.upper_quantile(p));
    let integral = |tolerance| {
        let size = f(law.quantile(0.25)).abs() + f(law.quantile(0.75)).abs();
        let rule = Quadrature::new().tolerance(tolerance).absolute_tolerance(tolerance * size).budget(5000);
        rule.integrate(integrand, 0.0, 0.5).ok().map(|integral| integral.value)
    };
    // Steps and gaps in the quantile function can put the first tolerances out of reach.
    sum.or_else(|| [1e-12, 1e-8, 1e-4].into_iter().find_map(integral)).filter(|value| !value.is_nan())
}

fn sum(law: &dyn Univariate, f: impl Fn(f64) -> f64) -> Option<f64> {
    let (first, last) = (law.quantile(NEGLIGIBLE), law.upper_quantile(NEGLIGIBLE));
    if law.pdf(law.quantile(0.5)) * (MOST_VALUES as f64) < 1.0 {
        return None;
    }
    // Most discrete laws live on the whole numbers, and the total tells whether this one does.
    if last - first < MOST_VALUES as f64 {
        let values = (0..=(last - first) as u32).map(|step| first + f64::from(step));
        let (total, sum) =
            values.map(|x| (law.pdf(x), f(x))).fold((0.0, 0.0), |(t, s), (p, y)| (t + p, s + p * y));
        if (total - 1.0).abs() < 1e-11 {
            return Some(sum / total);
        }
    }
    let (mut x, mut sum, mut left) = (first, 0.0, 1.0);
    for _ in 0..MOST_VALUES / 10 {
        let rest = law.survival(x);
        sum += (left - rest) * f(x);
        if x >= last {
            return Some(sum);
        }
        (x, left) = (law.upper_quantile(rest * (1.0 - 1e-12)), rest);
    }
    None
}
