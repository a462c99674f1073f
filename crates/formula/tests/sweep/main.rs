//! Typed families of two to four parameters, with their ridges and rival peaks, against a slow multistart.
//!
//! `SWEEP` names the families to run, by parts of their names with commas between. `SWEEP_FITS` names a file for some of
//! the fits, which `tests/reference/sweep_peaks.py` checks in higher precision.

mod families;
mod multistart;

use std::{fmt::Write, time::Instant};

use families::{FAMILIES, Typed};
use formula::UserFamily;
use inference::{Failure, Guide, Model, Tails, profile};
use numerics::{Sample, math::ln};
use prng::{SeedableRng, Xoshiro};
use rayon::prelude::*;

const SIZES: [usize; 2] = [25, 100];
const PILOT: usize = 32;
const UNITS: [f64; 5] = [1.0, 1e-6, 1e6, 37.0, 0.02];
/// Half the 95 % quantile of chi-squared with one degree of freedom.
const FALL: f64 = 1.920_729_410_347_062;

#[derive(Default)]
struct Tally {
    fits: usize,
    without_maximum: usize,
    /// Fits below the multistart's peak, or with no estimate where it has one.
    below: usize,
    /// Fits that a pilot guided, and those of them below the multistart's peak or the unguided fit.
    guided: usize,
    guided_below: usize,
    limits: usize,
    wrong_limits: usize,
    undefined_intervals: usize,
    seconds: f64,
    slowest: f64,
    /// Lines for the check in higher precision.
    subset: String,
}

fn draw(typed: &Typed, truth: &[f64], n: usize, rng: &mut Xoshiro) -> Vec<f64> {
    typed.family(0).law(truth).unwrap().sample_n(n, rng)
}

/// Fits `samples` samples of each size, and finds the profile limits of one in `profile_every`.
fn sweep(typed: &Typed, samples: usize, starts: usize, profile_every: usize) -> Tally {
    let formulas: Vec<_> = (0..typed.forms.len()).map(|form| typed.model(form, false)).collect();
    let laws = typed.truths.map(|truth| typed.family(0).law(truth).unwrap());
    let mut tally = Tally::default();

    // As in a simulation, each cell has an estimator that is guided by a pilot of other samples.
    let mut guided = SIZES.map(|n| {
        laws.each_ref().map(|law| {
            let draw = |index: usize| law.sample_n(n, &mut Xoshiro::seed_from_u64(u64::MAX - index as u64));
            let mut model = formulas[0].model();
            let guide = Guide::from_pilot(&mut model, samples.min(PILOT), |index, model| {
                model.load((&draw(index)).into())
            });
            guide.map(|guide| formulas[0].guided_mle(guide))
        })
    });

    for (n, index) in SIZES.into_iter().flat_map(|n| (0..samples).map(move |index| (n, index))) {
        let mut rng = Xoshiro::seed_from_u64((1000 * index + n) as u64);
        let x = laws[index % 2].sample_n(n, &mut rng);
        let form = index / 2 % formulas.len();
        let what = format!("{}, n = {n}, sample {index}", typed.name);

        // The fit has the data in another unit. The multistart has them as drawn, and knows the truth.
        let unit = if typed.has_scale { UNITS[index % UNITS.len()] } else { 1.0 };
        let scaled: Vec<f64> = x.iter().map(|x| x * unit).collect();
        let mut theta = vec![0.0; typed.parameters.len()];
        let mut mle = formulas[form].mle(None);

        let began = Instant::now();
        let status = mle.estimate((&scaled).into(), &mut theta);
        let seconds = began.elapsed().as_secs_f64();
        tally.fits += 1;
        tally.seconds += seconds;
        tally.slowest = tally.slowest.max(seconds);
        tally.without_maximum += usize::from(status.is_err());

        let mut model = formulas[form].model();
        model.load((&scaled).into()).unwrap();
        let value = status.map_or(f64::NEG_INFINITY, |()| model.log_likelihood(&theta) + n as f64 * ln(unit));
        model.load((&x).into()).unwrap();
        let peak = multistart::highest_peak(&mut model, typed.truths[index % 2], starts, &mut rng);
        let highest = peak.as_ref().map_or(f64::NEG_INFINITY, |peak| peak.value);
        if highest > value + 1e-5 {
            println!("{what}: {status:?} {theta:.4?} in units of {unit} has {value:.5}, below {peak:.5?}");
            tally.below += 1;
        }
        if let Some(mle) = &mut guided[usize::from(n == SIZES[1])][index % 2] {
            let mut theta = theta.clone();
            let status = mle.estimate((&x).into(), &mut theta);
            let found = status.map_or(f64::NEG_INFINITY, |()| model.log_likelihood(&theta));
            tally.guided += 1;
            if highest.max(value) > found + 1e-5 {
                println!(
                    "{what}, guided: {status:?} {theta:.4?} has {found:.5}, below {value:.5} or {peak:.5?}"
                );
                tally.guided_below += 1;
            }
        }
        if !matches!(status, Ok(()) | Err(Failure::NoMaximum)) {
            println!("{what}: {status:?}");
        }

        if status.is_ok() && n == SIZES[0] && index % 11 == 0 {
            let (kind, text) = (typed.forms[form].0, typed.text(form));
            let limits = typed.parameters.join(";");
            writeln!(tally.subset, "{what}\t{kind:?}\t{text}\t{limits}\t{theta:?}\t{scaled:?}").unwrap();
        }
        if status.is_ok() && unit == 1.0 && (index / UNITS.len()).is_multiple_of(profile_every) {
            let centres = centres(typed, typed.truths[index % 2], &theta, &x);
            check_limits(&mut model, &theta, &centres, &what, &mut tally, &mut rng);
        }
    }
    tally
}

/// Where the multistart for a limit begins. A skew normal tends to a half-normal that starts at an extreme value, and
/// no climb from elsewhere gets there.
fn centres(typed: &Typed, truth: &[f64], theta: &[f64], x: &[f64]) -> Vec<Vec<f64>> {
    let mut centres = vec![theta.to_vec(), truth.to_vec()];
    if typed.name == "skew normal" {
        let [least, greatest] = [f64::min, f64::max].map(|extreme| x.iter().copied().fold(x[0], extreme));
        centres.extend([vec![least - 1e-5, theta[1], 1e6], vec![greatest + 1e-5, theta[1], -1e6]]);
    }
    centres
}

/// At a finite limit, the highest level that the other parameters reach must be [`FALL`] below the estimate's.
fn check_limits(
    model: &mut dyn Model,
    theta: &[f64],
    centres: &[Vec<f64>],
    what: &str,
    tally: &mut Tally,
    rng: &mut Xoshiro,
) {
    let top = model.log_likelihood(theta);
    for (index, parameter) in model.parameters().to_vec().into_iter().enumerate() {
        let Ok(interval) = profile(model, theta, index, Tails::level(0.95)) else {
            println!("{what}: {} has no interval", parameter.name);
            tally.undefined_intervals += 1;
            continue;
        };

        for limit in [interval.lower, interval.upper]
            .into_iter()
            .filter(|&x| parameter.lower < x && x < parameter.upper)
        {
            let mut search = |starts: usize| {
                let ends = centres
                    .iter()
                    .flat_map(|from| multistart::ends(model, from, Some((index, limit)), starts, rng));
                ends.map(|(end, _)| end).collect::<Vec<_>>()
            };
            // On a ridge the multistart may fall short of the level, but it cannot pass it.
            let reaches = |end: &multistart::End| end.value > top - FALL - 0.05 || !end.is_peak;
            let mut ends = search(12);
            if !ends.iter().any(reaches) {
                ends.extend(search(600));
            }

            let is_reached = ends.iter().any(reaches);
            let highest = ends.iter().filter(|end| end.is_level).max_by(|a, b| a.value.total_cmp(&b.value));
            let is_wall =
                multistart::ends(model, theta, Some((index, limit * (1.0 + 1e-6))), 0, rng).is_empty();
            tally.limits += 1;
            if highest.is_some_and(|end| end.value > top - FALL + 1e-3) && !is_wall
                || highest.is_some() && !is_reached
            {
                println!(
                    "{what}: {} = {limit} should have {:.5}, not {highest:.5?}",
                    parameter.name,
                    top - FALL
                );
                tally.wrong_limits += 1;
            }
        }
    }
}

/// Returns the numbers of fits, of those below a peak, and of wrong limits.
fn sweep_all(samples: usize, starts: usize, profile_every: usize) -> [usize; 3] {
    let names = std::env::var("SWEEP").unwrap_or_default();
    let chosen: Vec<&Typed> =
        FAMILIES.iter().filter(|typed| names.split(',').any(|name| typed.name.contains(name))).collect();
    let tallies: Vec<Tally> =
        chosen.par_iter().with_max_len(1).map(|typed| sweep(typed, samples, starts, profile_every)).collect();

    println!("{:42} fits  none below limits wrong undefined  mean µs  most ms", "");
    for (typed, tally) in chosen.iter().zip(&tallies) {
        let Tally { fits, without_maximum, below, limits, wrong_limits, undefined_intervals, .. } = tally;
        let (mean, most) = (1e6 * tally.seconds / *fits as f64, 1e3 * tally.slowest);
        println!(
            "{:42} {fits:4} {without_maximum:5} {below:5} {limits:6} {wrong_limits:5} {undefined_intervals:9} {mean:8.0} {most:8.1}",
            typed.name
        );
    }
    if let Ok(path) = std::env::var("SWEEP_FITS") {
        std::fs::write(path, tallies.iter().map(|tally| tally.subset.as_str()).collect::<String>()).unwrap();
    }

    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
    let fits = [total(|tally| tally.fits), total(|tally| tally.guided)];
    let below = [total(|tally| tally.below), total(|tally| tally.guided_below)];
    println!("Of {fits:?} unguided and guided fits, {below:?} are below a peak.");
    [fits[0] + fits[1], below[0] + below[1], total(|tally| tally.wrong_limits)]
}

#[test]
fn no_multistart_finds_a_higher_peak_or_another_limit() {
    assert_eq!(sweep_all(6, 12, 2)[1..], [0, 0]);
}

#[test]
fn a_limit_is_found_on_a_ridge_that_bends_back() {
    let typed = FAMILIES.iter().find(|typed| typed.name == "gamma log-logistic").unwrap();
    let (mut rng, mut tally) = (Xoshiro::seed_from_u64(190_025), Tally::default());
    let x = draw(typed, typed.truths[0], 25, &mut rng);

    let (formula, mut theta) = (typed.model(0, false), [0.0; 3]);
    formula.mle(None).estimate((&x).into(), &mut theta).unwrap();
    let mut model = formula.model();
    model.load((&x).into()).unwrap();

    let centres = centres(typed, typed.truths[0], &theta, &x);
    check_limits(&mut model, &theta, &centres, typed.name, &mut tally, &mut rng);
    let shape = profile(&mut model, &theta, 1, Tails::level(0.95)).unwrap();
    // The first ridge falls far enough at 8.8, where another is higher by 1.8.
    assert!(tally.wrong_limits == 0 && shape.upper > 9.0, "{shape}");
}

#[test]
#[ignore = "takes a few minutes"]
fn at_most_one_fit_in_a_thousand_is_below_a_peak() {
    let samples = std::env::var("SWEEP_SAMPLES").map_or(200, |text| text.parse().unwrap());
    let [fits, below, wrong_limits] = sweep_all(samples, 40, 1);
    assert!(
        1000 * below <= fits && wrong_limits == 0,
        "{below} of {fits} are below; {wrong_limits} wrong limits"
    );
}

#[test]
fn a_law_has_one_likelihood_however_it_is_typed() {
    for typed in FAMILIES.iter().filter(|typed| typed.forms.len() > 1 && typed.support == "x > 0") {
        let x = draw(typed, typed.truths[0], 20, &mut Xoshiro::seed_from_u64(1));
        let k = typed.parameters.len();
        let at = |form: usize, theta: &[f64]| {
            let (mut model, mut gradient) = (typed.model(form, false).model(), vec![0.0; k]);
            model.load(Sample::from(&x)).unwrap();
            let value = model.derivatives(theta, &mut gradient, None);
            gradient.iter().zip(theta).map(|(slope, x)| slope * x).chain([value]).collect::<Vec<f64>>()
        };

        // Far along the ridges, where (x / s)^k is below the smallest double and a probability is within rounding of 1.
        let greatest = x.iter().copied().fold(0.0, f64::max);
        for (small, large, scale) in
            [(0.7, 1.3, 1.0), (1e-3, 2000.0, greatest), (1e-14, 3.0, 1e5), (0.9, 4.0, 0.1)]
        {
            let value = |(limits, index): (&&str, usize)| match &limits[..1] {
                "k" => large,
                "s" => scale,
                _ if index == 0 => small,
                _ => 1.0 / scale,
            };
            let theta: Vec<f64> = typed.parameters.iter().zip(0..).map(value).collect();

            for form in 1..typed.forms.len() {
                let (first, other) = (at(0, &theta), at(form, &theta));
                let size = first.iter().fold(1.0, |size: f64, x| size.max(x.abs()));
                let agree = first.iter().zip(&other).all(|(a, b)| (a - b).abs() < 1e-9 * size);
                assert!(agree, "{} at {theta:?}: {first:?} and {other:?}", typed.name);
            }
        }
    }
}
