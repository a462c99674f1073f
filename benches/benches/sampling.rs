//! Batch sampling beside `rand_distr`, both on the words of one ChaCha8 stream, with a table of the ratios.
//!
//! `rand_distr` reads the stream from `rand_chacha`, as its users do, and again from `prng`, which is quicker.
//! The ratio is to the better of the two. Our times include making a sampler for every 65,536 draws.

use std::{
    hint::black_box,
    time::{Duration, Instant},
};

use criterion::{Criterion, Throughput};
use prng::{ChaCha8, Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{self as peer, Distribution};
use variates::{
    Family,
    sampling::{FamilySampler, Sampler},
};

const BATCH: usize = 4096;
const BATCHES: usize = 16;

struct Comparison {
    criterion: Criterion,
    /// The case, and the nanoseconds for one draw of ours and of the peer's.
    rows: Vec<(String, f64, f64)>,
}

impl Comparison {
    /// Has criterion measure `work`, and returns its least time for a draw, or ∞ if it was filtered out.
    fn measure(&mut self, case: &str, side: &str, mut work: impl FnMut(&mut [f64])) -> f64 {
        let (mut least, mut out) = (f64::INFINITY, vec![0.0; BATCH]);
        let mut group = self.criterion.benchmark_group(case);
        group.throughput(Throughput::Elements((BATCH * BATCHES) as u64)).bench_function(side, |bencher| {
            bencher.iter_custom(|calls| {
                let start = Instant::now();
                (0..calls).for_each(|_| work(black_box(&mut out)));
                let time = start.elapsed();
                least = least.min(time.as_secs_f64() * 1e9 / (calls as usize * BATCH * BATCHES) as f64);
                time
            });
        });
        least
    }

    fn measure_peer(
        &mut self,
        case: &str,
        side: &str,
        law: &impl Distribution<f64>,
        mut rng: impl Rng,
    ) -> f64 {
        self.measure(case, side, |out| {
            for _ in 0..BATCHES {
                black_box(&mut *out).fill_with(|| law.sample(&mut rng));
            }
        })
    }

    fn case(&mut self, family: Family, parameters: &[f64], law: impl Distribution<f64>) {
        let case = format!("{}({})", family.name(), format!("{parameters:?}").trim_matches(['[', ']']));
        let mut rng = ChaCha8::seed_from_u64(1);
        let ours = self.measure(&case, "variates", |out| {
            let mut sampler = FamilySampler::new(family, black_box(parameters), BATCH * BATCHES);
            (0..BATCHES).for_each(|_| sampler.fill(&mut rng, black_box(&mut *out)));
        });
        let usual = self.measure_peer(&case, "rand_distr", &law, ChaCha8Rng::seed_from_u64(1));
        let on_prng = self.measure_peer(&case, "rand_distr on prng", &law, ChaCha8::seed_from_u64(1));
        self.rows.push((case, ours, usual.min(on_prng)));
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    use Family::*;

    let criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(30))
        .measurement_time(Duration::from_millis(250))
        .configure_from_args();
    let mut all = Comparison { criterion, rows: Vec::new() };
    all.case(Normal, &[1.0, 2.0], peer::Normal::new(1.0, 2.0)?);
    all.case(Exponential, &[2.0], peer::Exp::new(2.0)?);
    all.case(Gamma, &[2.5, 2.0], peer::Gamma::new(2.5, 0.5)?);
    all.case(Gamma, &[0.5, 2.0], peer::Gamma::new(0.5, 0.5)?);
    all.case(Beta, &[5.0, 3.0], peer::Beta::new(5.0, 3.0)?);
    all.case(Beta, &[0.5, 0.5], peer::Beta::new(0.5, 0.5)?);
    all.case(Weibull, &[1.5, 2.0], peer::Weibull::new(2.0, 1.5)?);
    all.case(Weibull, &[0.7, 2.0], peer::Weibull::new(2.0, 0.7)?);
    all.case(Uniform, &[1.0, 3.0], peer::Uniform::new(1.0, 3.0)?);
    all.case(LogNormal, &[1.0, 2.0], peer::LogNormal::new(1.0, 2.0)?);
    all.case(ChiSquared, &[1.0], peer::ChiSquared::new(1.0)?);
    all.case(ChiSquared, &[7.0], peer::ChiSquared::new(7.0)?);
    all.case(StudentT, &[5.0], peer::StudentT::new(5.0)?);
    all.case(F, &[5.0, 12.0], peer::FisherF::new(5.0, 12.0)?);
    all.case(Cauchy, &[1.0, 2.0], peer::Cauchy::new(1.0, 2.0)?);
    all.case(Gumbel, &[1.0, 2.0], peer::Gumbel::new(1.0, 2.0)?);
    all.case(Frechet, &[3.0, 2.0, 0.0], peer::Frechet::new(0.0, 2.0, 3.0)?);
    all.case(Lomax, &[3.0, 2.0], peer::Pareto::new(2.0, 3.0)?.map(|x| x - 2.0));
    all.case(InverseGaussian, &[1.0, 2.0], peer::InverseGaussian::new(1.0, 2.0)?);
    all.case(Bernoulli, &[0.6], peer::Bernoulli::new(0.6)?.map(f64::from));
    all.case(DiscreteUniform, &[1.0, 6.0], peer::Uniform::new_inclusive(1_i32, 6)?.map(f64::from));
    all.case(Geometric, &[0.3], peer::Geometric::new(0.3)?.map(|k| k as f64));
    all.case(Binomial, &[12.0, 0.3], peer::Binomial::new(12, 0.3)?.map(|k| k as f64));
    all.case(Binomial, &[1e9, 0.3], peer::Binomial::new(1_000_000_000, 0.3)?.map(|k| k as f64));
    all.case(Poisson, &[4.0], peer::Poisson::new(4.0)?);
    all.case(Poisson, &[1e9], peer::Poisson::new(1e9)?);

    println!("\n{:<32}{:>12}{:>14}{:>8}", "one draw", "variates", "rand_distr", "ratio");
    for (case, ours, theirs) in all.rows.iter().filter(|row| (row.1 + row.2).is_finite()) {
        println!("{case:<32}{ours:>9.2} ns{theirs:>11.2} ns{:>7.1}×", theirs / ours);
    }
    Ok(())
}
