//! ChaCha8 against `rand_chacha` and xoshiro against `rand_xoshiro`, on each instruction set.

use numerics::simd::{Level, with_level};
use prng::{ChaCha8, Rng, SeedableRng, Xoshiro, fill_words};
use rand_chacha::ChaCha8Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

fn assert_same_bytes(ours: &mut ChaCha8, theirs: &mut ChaCha8Rng, length: usize) {
    let (mut a, mut b) = (vec![0; length], vec![0; length]);
    ours.fill_bytes(&mut a);
    theirs.fill_bytes(&mut b);
    assert_eq!(a, b);
}

#[test]
fn chacha8_follows_rand_chacha_through_any_mix_of_calls() {
    for level in Level::available() {
        let mut choices = ChaCha8Rng::seed_from_u64(1);
        let (mut ours, mut theirs) = (ChaCha8::seed_from_u64(2), ChaCha8Rng::seed_from_u64(2));
        for _ in 0..2000 {
            let word = choices.next_u64();
            with_level(level, || match choices.next_u32() % 8 {
                0 => assert_eq!(ours.next_u32(), theirs.next_u32()),
                1 | 2 => assert_eq!(ours.next_u64(), theirs.next_u64()),
                3 | 4 => assert_same_bytes(&mut ours, &mut theirs, word as usize % 40),
                5 | 6 => assert_same_bytes(&mut ours, &mut theirs, word as usize % 3000),
                _ => {
                    ours.set_stream(word);
                    theirs.set_stream(word);
                }
            });
            assert_eq!(ours.word_pos(), theirs.get_word_pos());
        }
    }
}

#[test]
fn chacha8_carries_and_wraps_its_counter() {
    for level in Level::available() {
        for position in [(1 << 36) - 700, (1 << 36) - 1, (1 << 68) - 300] {
            let (mut ours, mut theirs) = (ChaCha8::seed_from_u64(3), ChaCha8Rng::seed_from_u64(3));
            ours.set_word_pos(position);
            theirs.set_word_pos(position);
            assert_eq!(ours.word_pos(), position);
            with_level(level, || assert_same_bytes(&mut ours, &mut theirs, 8000));
        }
    }
}

#[test]
fn each_xoshiro_lane_is_xoshiro256_plus_plus() {
    let mut state = [0; 32];
    fill_words(&mut ChaCha8Rng::from_seed([7; 32]), &mut state);
    for level in Level::available() {
        let mut lanes: [_; 8] = std::array::from_fn(|lane| {
            let seed = [0, 8, 16, 24].map(|word| state[word + lane].to_le_bytes());
            Xoshiro256PlusPlus::from_seed(seed.as_flattened().try_into().unwrap())
        });
        let mut rng = Xoshiro::from_seed([7; 32]);
        let mut words = [0; 1000];
        with_level(level, || {
            words[0] = rng.next_u64();
            fill_words(&mut rng, &mut words[1..]);
        });
        for (i, word) in words.into_iter().enumerate() {
            assert_eq!(word, lanes[i % 8].next_u64(), "word {i} at {level}");
        }
    }
}
