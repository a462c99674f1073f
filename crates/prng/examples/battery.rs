//! Puts every generator through the battery, and shows why middle-square fails it.
//!
//! With `--raw` it writes words from 1024 of the default's streams in turn, for `| dieharder -g 200 -a`.

use std::io::{self, Write};

use prng::{Error, Generator, MiddleSquare, Rng, Streams, battery, fill_uniform};

fn write_interleaved(mut out: impl Write) {
    let mut streams: Vec<_> = (0..1024).map(|index| Streams::new(1).stream(index)).collect();
    let mut words = [[0; 4]; 1024];
    loop {
        for (word, stream) in words.iter_mut().zip(&mut streams) {
            *word = stream.next_u32().to_le_bytes();
        }
        if out.write_all(words.as_flattened()).is_err() {
            return;
        }
    }
}

fn main() -> Result<(), Error> {
    if std::env::args().any(|argument| argument == "--raw") {
        write_interleaved(io::stdout().lock());
        return Ok(());
    }

    let mut u = vec![0.0; 100_000];
    for &generator in Generator::ALL {
        fill_uniform(&mut Streams::new(1).generator(generator).stream(0), &mut u);
        println!("{generator}\n{}\n", battery(&u)?);
    }

    let mut middle_square = MiddleSquare::new(8, 31_415_926)?;
    let cycle = middle_square.find_cycle();
    u.fill_with(|| middle_square.uniform());
    println!("middle-square, in a cycle of {} after {} steps\n{}", cycle.length, cycle.tail, battery(&u)?);
    Ok(())
}
