//! Functions with many minima: one local search, then multistart, then annealing.

use std::f64::consts::PI;

use numerics::math::{cos, exp, hypot, sin};
use optim::{Error, Method, Optimizer};

fn easom(p: &[f64]) -> f64 {
    -cos(p[0]) * cos(p[1]) * exp(-(p[0] - PI) * (p[0] - PI) - (p[1] - PI) * (p[1] - PI))
}

fn holder_table(p: &[f64]) -> f64 {
    -(sin(p[0]) * cos(p[1]) * exp((1.0 - hypot(p[0], p[1]) / PI).abs())).abs()
}

fn eggholder(p: &[f64]) -> f64 {
    let (x, y) = (p[0], p[1] + 47.0);
    -y * sin((x / 2.0 + y).abs().sqrt()) - x * sin((x - y).abs().sqrt())
}

fn explore(name: &str, mut function: fn(&[f64]) -> f64, edge: f64) -> Result<(), Error> {
    println!("{name}");
    for (method, starts) in [(Method::Bfgs, 1), (Method::Bfgs, 600), (Method::Annealing, 3)] {
        let mut optimizer = Optimizer::new(method).bounds([(-edge, edge); 2])?.starts(starts).seed(1);
        let mut point = [-0.5 * edge, 0.4 * edge];
        let outcome = optimizer.minimize(&mut function, &mut point);
        println!("  {starts:3} × {method:9} {:9.4} at {point:9.4?}  {}", outcome.value, outcome.stop.code());
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    explore("Easom", easom, 100.0)?;
    explore("Hölder table", holder_table, 10.0)?;
    explore("Eggholder", eggholder, 512.0)
}
