//! The beta law and those made from a ratio of two gamma variables.

use std::f64::consts::PI;

use numerics::math::{exp, ln};
use numerics::special::{self, Scaled, Split, incomplete_beta, ln_beta, ln_gamma_ratio};

use super::location::symmetric;
use super::wide::{at_origin, beta_kernel, beta_tails, exp_m1, half, ln_1p, wide};
use super::{Formulas, Level, law};

/// A first guess at the logit of a beta quantile.
fn guess_logit(a: f64, b: f64, level: Level) -> f64 {
    // Each tail of the logit is at most exponential, which bounds the quantile on both sides.
    let ln_beta = ln_beta(a, b);
    let least = (ln(a) + ln_beta - level.flip().hazard().value()) / a;
    let most = (level.hazard().value() - ln(b) - ln_beta) / b;
    if a.min(b) < 1.0 && least + ln(a + b) < -1.0 {
        least
    } else if a.min(b) < 1.0 && ln(a + b) - most < -1.0 {
        most
    } else {
        (ln(a) - ln(b) + level.normal_score() * (1.0 / a + 1.0 / b).sqrt()).max(least).min(most)
    }
}

/// a / (a + b), even where the sum overflows.
pub(super) fn share(a: f64, b: f64) -> Scaled {
    wide(a) / (wide(a) + b)
}

law! {
    /// The beta distribution, with density proportional to x^(`alpha` − 1) · (1 − x)^(`beta` − 1) on (0, 1).
    Beta(alpha, beta)
}

impl Beta {
    /// A quantile that is known to be at most a half.
    fn invert_low(&self, level: Level) -> f64 {
        let guess = 1.0 / (1.0 + exp(-guess_logit(self.alpha, self.beta, level)));
        self.solve(level, 0.75, guess.min(0.5))
    }
}

impl Formulas for Beta {
    fn density(&self, x: f64) -> Scaled {
        let Self { alpha, beta } = *self;
        if x == 0.0 {
            at_origin(alpha, wide(beta))
        } else if x == 1.0 {
            at_origin(beta, wide(alpha))
        } else {
            special::beta_kernel(alpha, beta, x, 1.0 - x) / x / (1.0 - x)
        }
    }

    fn tails(&self, x: f64) -> Split {
        incomplete_beta(self.alpha, self.beta, x, 1.0 - x)
    }

    fn invert(&self, level: Level) -> f64 {
        if level.p == 0.5 && self.alpha == self.beta {
            0.5
        } else if level.smaller().is_reached(self.tails(0.5)) {
            self.invert_low(level)
        } else {
            1.0 - Self { alpha: self.beta, beta: self.alpha }.invert_low(level.flip())
        }
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { alpha, beta } = *self;
        let variance = share(alpha, beta) * share(beta, alpha) / (wide(alpha) + beta + 1.0);
        (Some(share(alpha, beta).value()), Some(variance.value()))
    }
}

law! {
    /// Student's t distribution with `df` > 0 degrees of freedom, which need not be whole.
    ///
    /// It has a mean if `df` > 1, and a variance if `df` > 2.
    StudentT(df)
}

impl StudentT {
    fn odds(&self, x: f64) -> Scaled {
        wide(x.abs()) * x.abs() / self.df
    }
}

impl Formulas for StudentT {
    fn density(&self, x: f64) -> Scaled {
        let shape = half(self.df);
        let decay = (ln_1p(self.odds(x)) * (shape + 0.5)).value();
        Scaled::exp(ln_gamma_ratio(shape, 0.5) - decay) / (PI.sqrt() * self.df.sqrt())
    }

    fn tails(&self, x: f64) -> Split {
        symmetric(x > 0.0, beta_tails(0.5, half(self.df), self.odds(x)).flip().scaled_lower() * 0.5)
    }

    fn invert(&self, level: Level) -> f64 {
        let level = level.smaller();
        if level.p == 0.5 {
            return 0.0;
        }
        // √(df · ln(1 + t²/df)) is nearly normal.
        let z = wide(level.normal_score().abs());
        let guess = (exp_m1(z * z / (self.df - 0.5).max(0.5 * self.df)) * self.df).pow(0.5).value();
        level.sign() * self.solve(Level { is_upper: true, ..level }, f64::INFINITY, guess)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        ((self.df > 1.0).then_some(0.0), (self.df > 2.0).then_some(self.df / (self.df - 2.0)))
    }
}

law! {
    /// The F distribution with `df1` > 0 and `df2` > 0 degrees of freedom, which need not be whole.
    ///
    /// It has a mean if `df2` > 2, and a variance if `df2` > 4.
    F(df1, df2)
}

impl F {
    fn odds(&self, x: f64) -> Scaled {
        wide(self.df1) / self.df2 * x
    }
}

impl Formulas for F {
    fn density(&self, x: f64) -> Scaled {
        let (a, b) = (half(self.df1), half(self.df2));
        if x == 0.0 { at_origin(a, wide(1.0)) } else { beta_kernel(a, b, self.odds(x)) / x }
    }

    fn tails(&self, x: f64) -> Split {
        beta_tails(half(self.df1), half(self.df2), self.odds(x))
    }

    fn invert(&self, level: Level) -> f64 {
        let guess = Scaled::exp(guess_logit(half(self.df1), half(self.df2), level)) / self.odds(1.0);
        self.solve(level, f64::INFINITY, guess.value())
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { df1, df2 } = *self;
        let mean = df2 / (df2 - 2.0);
        let variance = 2.0 * mean * mean * (1.0 / (df2 - 4.0) + (df2 - 2.0) / (df2 - 4.0) / df1);
        ((df2 > 2.0).then_some(mean), (df2 > 4.0).then_some(variance))
    }
}
