//! Reference values that need two crates of the same layer, neither of which may depend on the other.

use inference::hypothesis::ShapiroWilk;
use montecarlo::{Integral, pointwise};
use numerics::lane::exp;
use prng::RSession;

#[test]
fn integrals_from_r_s_uniforms_have_its_shapiro_wilk_statistic() {
    let weibull = |x: &[f64]| {
        let root = (x[0] / 1.5).sqrt();
        root * exp(-root * root * root)
    };
    let (mut r, mut integral) = (RSession::set_seed(0), Integral::over([(0.0, 10.0)]).unwrap().draws(5000));
    let estimate = |_| integral.estimate_from(pointwise(weibull), || r.runif()).unwrap().figure.value;
    let test = ShapiroWilk::new().test(&(0..5000).map(estimate).collect::<Vec<_>>()).unwrap();
    assert_eq!(format!("{:.9} {:.6}", test.statistic, test.p_value), "0.999685994 0.664194");
}
