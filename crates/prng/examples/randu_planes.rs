//! Looks at triples of uniforms along the direction in which RANDU's lie on 15 planes.

use prng::{Lcg, Streams, uniform};

/// A histogram of 9x − 6y + z over successive triples, in three cells for each whole number.
fn histogram(mut uniform: impl FnMut() -> f64) -> [usize; 49] {
    let mut counts = [0; 49];
    for _ in 0..30_000 {
        let height = 9.0 * uniform() - 6.0 * uniform() + uniform();
        counts[(3.0 * (height + 6.0)).round() as usize] += 1;
    }
    counts
}

fn main() {
    let (mut randu, mut default) = (Lcg::randu(1), Streams::new(1).stream(0));
    let (bad, good) = (histogram(|| randu.uniform()), histogram(|| uniform(&mut default)));
    let bar = |count: usize| "#".repeat(count.div_ceil(100));

    println!("9x - 6y + z  {:<38}ChaCha8", "RANDU");
    for (cell, (&bad, &good)) in bad.iter().zip(&good).enumerate() {
        println!("{:>11.2}  {:<38}{}", cell as f64 / 3.0 - 6.0, bar(bad), bar(good));
    }
    println!("\nRANDU's triples lie on {} planes.", bad.iter().filter(|&&count| count > 0).count());
}
