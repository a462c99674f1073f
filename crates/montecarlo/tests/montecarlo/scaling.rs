//! Amdahl's law.

use montecarlo::Scaling;

use crate::assert_close;

#[test]
fn the_fit_is_least_squares_on_the_reciprocal_of_the_threads() {
    // By hand: the slope is 2.25 / (7/24) = 54/7 and the intercept 13/2 − 9/2.
    let scaling = Scaling::fit([(1, 9.5), (2, 6.5), (4, 3.5)]).unwrap();
    assert_close(scaling.serial_fraction(), 2.0 / (2.0 + 54.0 / 7.0), 1e-14);
    assert_eq!((scaling.observed_speed_up(4), scaling.observed_speed_up(3)), (Some(9.5 / 3.5), None));
}

#[test]
fn timings_beyond_the_law_give_its_nearest_edge() {
    assert_eq!(Scaling::fit([(1, 10.0), (2, 4.0)]).unwrap().speed_up(8), 8.0);
    assert_eq!(Scaling::fit([(1, 10.0), (2, 12.0)]).unwrap().speed_up(8), 1.0);
}

#[test]
fn timings_that_fix_no_line_are_refused() {
    for timings in [&[][..], &[(2, 1.0), (2, 1.1)], &[(0, 1.0), (1, 1.0)], &[(1, f64::NAN), (2, 1.0)]] {
        assert!(Scaling::fit(timings.iter().copied()).is_err(), "{timings:?}");
    }
}
