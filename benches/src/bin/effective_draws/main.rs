//! Effective draws per second on one core, beside JAGS and the `nuts-rs` crate.
//!
//! Each sampler runs 4 chains with 1,000 steps of warm-up, which is timed; starting a process and compiling
//! a model are not. The figure is the least bulk effective sample size of any variable, over the time.
//! A peer prints its seconds, and then a line of draws for each chain of each variable.

mod models;

use std::{env, error::Error, fs, path::Path, process::Command};

use benches::{best_of, peer, peer_output};
use mcmc::{Chains, Gibbs, Kernel, Nuts, Variable, WithGradient, diagnostics::ess_bulk};
use models::{Logistic, beta_binomial};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const CHAINS: usize = 4;

fn least_ess(chains: &[impl AsRef<[f64]>]) -> Result<f64> {
    chains.chunks(CHAINS).try_fold(f64::INFINITY, |least, variable| Ok(ess_bulk(variable)?.min(least)))
}

fn ours(dimension: usize, draws: usize, sampler: &mut impl Kernel) -> Result<f64> {
    let plan =
        Chains::new((0..dimension).map(|j| Variable::new(format!("b{j}")))).chains(CHAINS).draws(draws);
    let seconds = best_of(3, || plan.run_serial(sampler));
    let draws = plan.run_serial(sampler)?;
    Ok(least_ess(&(0..dimension).flat_map(|j| draws.values(j)).collect::<Vec<_>>())? / seconds)
}

fn theirs(command: &mut Command) -> Result<Option<f64>> {
    let Some(text) = peer_output(command) else { return Ok(None) };
    let numbers = |line: &str| line.split_whitespace().map(str::parse).collect();
    let lines: Vec<Vec<f64>> = text.lines().map(numbers).collect::<std::result::Result<_, _>>()?;
    let (seconds, chains) = lines.split_first().ok_or("the peer printed nothing")?;
    Ok(Some(least_ess(chains)? / seconds.iter().sum::<f64>()))
}

fn jags(model: &str, draws: usize, data: &Path) -> Result<Option<f64>> {
    theirs(Command::new("Rscript").arg(peer("jags.R")).args([model, &draws.to_string()]).arg(data))
}

/// The peer is a package of its own, so that the workspace need not build its 80 dependencies.
fn nuts_rs(model: &str, draws: usize) -> Result<Option<f64>> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["run", "--quiet", "--release", "--manifest-path"]).arg(peer("nuts-rs/Cargo.toml"));
    theirs(cargo.args(["--", model, &draws.to_string()]))
}

fn report(model: &str, ours: &[(&str, f64)], peers: &[(&str, Option<f64>)]) {
    println!("{model}");
    let peers = peers.iter().filter_map(|&(name, rate)| Some((name, rate?)));
    peers.clone().for_each(|(name, rate)| println!("  {name:<16}{rate:>12.0} /s"));
    for (name, rate) in ours {
        let ratios: Vec<String> =
            peers.clone().map(|(peer, theirs)| format!("{:.1}× {peer}", rate / theirs)).collect();
        println!("  {name:<16}{rate:>12.0} /s   {}", ratios.join(", "));
    }
}

fn main() -> Result<()> {
    let mut logistic = Logistic::simulated();
    let data = env::temp_dir().join(format!("effective-draws-{}.txt", std::process::id()));
    let line = |column: &Vec<f64>| column.iter().map(|x| format!("{x} ")).collect::<String>() + "\n";
    fs::write(&data, [&logistic.y].into_iter().chain(&logistic.columns).map(line).collect::<String>())?;

    // JAGS sees that the prior is conjugate and draws θ from Beta(13, 12), so Gibbs is the like of it.
    let draws = 50_000;
    let conjugate = |_: &[f64], rng: &mut dyn prng::Rng| {
        Ok(variates::sampling::draw(variates::Family::Beta, &[13.0, 12.0], rng))
    };
    let gibbs = ours(1, draws, &mut Gibbs::new().draw(0, conjugate))?;
    let nuts = ours(1, draws, &mut Nuts::new(WithGradient::new(beta_binomial)))?;
    let peers =
        [("JAGS", jags("beta-binomial", draws, &data)?), ("nuts-rs", nuts_rs("beta-binomial", draws)?)];
    report("beta-binomial", &[("Gibbs", gibbs), ("NUTS", nuts)], &peers);

    let (dimension, draws) = (logistic.columns.len(), 2000);
    let nuts = ours(dimension, draws, &mut Nuts::new(WithGradient::new(|b, g| logistic.ln_density(b, g))))?;
    let peers =
        [("JAGS with glm", jags("logistic", draws, &data)?), ("nuts-rs", nuts_rs("logistic", draws)?)];
    report("logistic regression, 500 rows and 5 coefficients", &[("NUTS", nuts)], &peers);
    Ok(fs::remove_file(data)?)
}
