//! Prints lines to paste into R, each with the numbers that R will answer.

use prng::{Error, RKind, RSession};

fn main() -> Result<(), Error> {
    let mut r = RSession::set_seed(1);
    println!("set.seed(1)");
    println!("runif(3)      # {:.7?}", [r.runif(), r.runif(), r.runif()]);
    println!("rnorm(3)      # {:.7?}", [r.rnorm(), r.rnorm(), r.rnorm()]);
    println!("sample(10)    # {:?}", r.sample(10, 10)?);
    println!("sample(6, 8, replace = TRUE)    # {:?}", r.sample_with_replacement(6, 8)?);

    println!("\nset.seed(1, kind = \"L'Ecuyer-CMRG\"); stream <- .Random.seed");
    let first = RSession::with_kind(1, RKind::LEcuyerCmrg).next_stream();
    for mut worker in std::iter::successors(first, RSession::next_stream).take(3) {
        println!(
            ".Random.seed <- stream <- parallel::nextRNGStream(stream); runif(1)    # {:.7}",
            worker.runif()
        );
    }
    Ok(())
}
