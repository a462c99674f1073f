//! Every method on Rosenbrock's valley, and then the path that BFGS takes.

use optim::{Method, Optimizer, with_gradient};

fn main() {
    let mut valley = with_gradient(|p, gradient| {
        let (along, across) = (p[0] - 2.0, p[1] - p[0] * p[0]);
        gradient[0] = 2.0 * along - 160.0 * p[0] * across;
        gradient[1] = 80.0 * across;
        along * along + 40.0 * across * across
    });

    println!("{:12} {:>11} {:>11} {:>11}  status", "method", "x", "y", "evaluations");
    for &method in Method::ALL {
        if let Err(reason) = method.check(2, false) {
            println!("{method:12} {reason}");
            continue;
        }
        let mut point = [2.0, 2.0];
        let outcome = Optimizer::new(method).minimize(&mut valley, &mut point);
        let [x, y] = point;
        println!("{method:12} {x:11.8} {y:11.8} {:11}  {}", outcome.evaluations, outcome.stop.code());
    }

    let mut optimizer = Optimizer::new(Method::Bfgs).traced(true);
    println!("\nWith BFGS, {}:", optimizer.minimize(&mut valley, &mut [2.0, 2.0]).stop);
    for step in optimizer.trace() {
        println!("{:3} {:10.3e} at {:.6?}", step.iteration, step.value, step.x);
    }
}
