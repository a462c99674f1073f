//! The generators' batch fills, and the cost of opening a stream, beside `rand_chacha`.

use std::hint::black_box;

use benches::best_of;
use numerics::simd::{Level, with_level};
use prng::{Generator, Rng, SeedableRng, Streams, fill_words};
use rand_chacha::ChaCha8Rng;

fn nanoseconds(mut work: impl FnMut(u64)) -> f64 {
    const CALLS: u64 = 200;
    best_of(100, || (0..CALLS).for_each(&mut work)) * 1e9 / CALLS as f64
}

fn fill(mut rng: impl Rng) -> f64 {
    let mut words = [0; 1024];
    nanoseconds(|_| fill_words(&mut rng, black_box(&mut words))) / 1024.0
}

fn open<R: Rng>(stream: impl Fn(u64) -> R) -> f64 {
    let mut words = [0; 30];
    nanoseconds(|index| fill_words(&mut stream(black_box(index)), black_box(&mut words)))
}

fn one_word(mut rng: impl Rng) -> f64 {
    nanoseconds(|_| _ = black_box((0..64).fold(0, |sum, _| sum ^ rng.next_u64()))) / 64.0
}

fn row(name: &str, ours: f64, peer: f64) {
    println!("{name:<48}{ours:>9.2} ns{:>7.2}× rand_chacha", peer / ours);
}

fn main() {
    let streams = Streams::new(1);
    let peer = |index| {
        let mut rng = ChaCha8Rng::from_seed(black_box([1; 32]));
        rng.set_stream(index);
        rng
    };
    let (peer_fill, peer_open) = (fill(peer(0)), open(peer));
    for generator in [Generator::ChaCha8, Generator::Xoshiro] {
        let streams = streams.generator(generator);
        for level in Level::available() {
            let time = with_level(level, || fill(streams.stream(0)));
            row(&format!("{generator}, {level}: a word of a batch"), time, peer_fill);
        }
        row(&format!("{generator}: a word alone"), one_word(streams.stream(0)), one_word(peer(0)));
        row(&format!("{generator}: open and take 30 words"), open(|i| streams.stream(i)), peer_open);
    }
    for generator in [Generator::Mt19937, Generator::Mrg32k3a] {
        let time = fill(streams.generator(generator).stream(0));
        row(&format!("{generator}: a word of a batch"), time, peer_fill);
    }
    row("chacha8: derive a key, open and take 30 words", open(|i| streams.at(i).stream(0)), peer_open);
}
