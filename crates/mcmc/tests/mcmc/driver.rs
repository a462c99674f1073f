use mcmc::{AdaptiveWalk, Chains, Error, Gibbs, Kernel, Metropolis, Nuts, Slice, Variable};
use numerics::{math::ln, simd};

use crate::square;

fn target(x: &[f64]) -> f64 {
    2.0 * ln(x[0]) - x[0] - square(x[1] - x[0]) / 2.0
}

fn plan() -> Chains {
    Chains::new([Variable::new("a").lower(0.0), Variable::new("b")]).chains(3).warmup(200).draws(300).seed(5)
}

fn samplers<T: mcmc::Target + Copy + 'static>(target: T) -> [Box<dyn Kernel>; 3] {
    [Box::new(Nuts::new(target)), Box::new(Slice::new(target)), Box::new(AdaptiveWalk::new(target))]
}

#[test]
fn threads_and_instruction_sets_change_nothing() {
    for (index, mut sampler) in samplers(target).into_iter().enumerate() {
        let make = || samplers(target).into_iter().nth(index).unwrap();
        let draws = plan().run(make).unwrap();
        let summary = draws.summary(0, 0.95);
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert_eq!(pool.install(|| plan().run(make)).unwrap(), draws);
        }
        for level in simd::Level::available() {
            let serial = simd::with_level(level, || plan().run_serial(&mut sampler)).unwrap();
            assert_eq!(serial, draws);
            assert_eq!(simd::with_level(level, || serial.summary(0, 0.95)), summary);
        }
    }
}

#[test]
fn more_chains_more_draws_and_thinning_keep_the_same_path() {
    let run = |plan: Chains| plan.run(|| Nuts::new(target)).unwrap().chains()[2].values(1).to_vec();
    let path = run(plan());
    assert_eq!(run(plan().chains(4).draws(400))[..300], path);
    assert!(run(plan().draws(100).thin(3)).iter().eq(path.iter().skip(2).step_by(3)));
    assert_ne!(run(plan().seed(6)), path);
}

#[test]
fn a_start_may_leave_some_variables_to_chance() {
    let draws = plan().start(&[f64::NAN, 7.0]).run(|| Slice::new(target).block(&[0])).unwrap();
    assert!(draws.values(1).concat().iter().all(|&b| b == 7.0));
}

#[test]
fn any_length_of_warm_up_works() {
    for warmup in 0..60 {
        for mut sampler in samplers(target) {
            let draws = plan().warmup(warmup).chains(1).run_serial(&mut sampler).unwrap();
            assert!(draws.tally().acceptance_rate(0) > 0.05, "after {warmup} steps: {draws}");
        }
    }
}

#[test]
fn an_improper_target_ends_and_is_flagged() {
    for mut sampler in samplers(|_: &[f64]| 0.0) {
        let draws = plan().run_serial(&mut sampler).unwrap();
        assert!(!draws.summary(1, 0.95).unwrap().concerns.is_empty(), "{draws}");
    }
}

#[test]
fn bad_settings_are_named() {
    let message = |plan: Chains| plan.run(|| Nuts::new(target)).unwrap_err().to_string();
    assert_eq!(message(plan().thin(0)), "`thin` must be at least 1, but is 0");
    assert_eq!(message(plan().start(&[1.0])), "the length of `start` must be 2, but is 1");
    assert!(message(plan().draws(usize::MAX)).contains("few enough to fit in memory"));
    assert_eq!(
        message(plan().start(&[0.0, 1.0])),
        "a chain cannot move from a = 0, b = 1, because `a` is on the edge of its range"
    );
    assert!(message(plan().start(&[-1.0, 1.0])).ends_with("`a` must be a finite number from 0 to inf"));
    assert!(
        message(Chains::new([Variable::new("x").lower(1.0).upper(1.0)]))
            .starts_with("the lower bound of `x`")
    );

    assert!(matches!(plan().run(|| Slice::new(|_: &[f64]| f64::NAN)), Err(Error::NoStart { .. })));
    assert!(plan().run(|| Slice::new(target).block(&[2])).is_err());
    assert!(plan().run(|| Nuts::new(target).max_depth(64)).is_err());
    assert!(plan().run(|| Metropolis::random_walk(target, vec![])).is_err());
    let negative = plan().run(|| Gibbs::new().draw(0, |_, _| Ok(-1.0))).unwrap_err().to_string();
    assert!(negative.ends_with("the conditional distribution of `a` gave -1, out of its range"));
}
