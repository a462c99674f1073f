//! The map from paths to numbers. A change here changes every stored result.

use std::collections::HashSet;

use numerics::simd::{Level, with_level};
use prng::{Generator, Rng, Streams, fill_uniform, uniform};

#[test]
fn the_derivation_matches_its_description() {
    for [seed, label, number, index, word] in crate::rows(include_str!("../reference/stream_words.csv")) {
        let [seed, number, index, word] = [seed, number, index, word].map(|field| field.parse().unwrap());
        assert_eq!(Streams::new(seed).child(label).at(number).stream(index).next_u64(), word);
    }
}

#[test]
fn each_generator_keeps_its_words() {
    let pinned: [u64; 7] = [
        7218240330004954100,
        17743093724944354952,
        300676147987146406,
        2669537064800188170,
        5510943186405036317,
        9708835267224510517,
        8645195769772703022,
    ];
    let word = |&generator| Streams::new(369).generator(generator).child("data").stream(17).next_u64();
    assert_eq!(Generator::ALL.iter().map(word).collect::<Vec<_>>(), pinned);
}

#[test]
fn paths_that_look_alike_differ() {
    let root = Streams::new(0);
    let nodes = [
        root,
        root.at(0),
        root.at(0).at(0),
        root.at(1).at(2),
        root.at(2).at(1),
        root.child(""),
        root.child("").child(""),
        root.child([0]),
        root.child([0; 8]),
        root.child([0; 16]),
        root.child([0; 17]),
        root.child("ab"),
        root.child("ab\0"),
        root.child("a").child("b"),
        root.child("b").child("a"),
    ];
    let words = nodes.iter().flat_map(|node| (0..3).map(|index| node.stream(index).next_u64()));
    assert_eq!(words.collect::<HashSet<_>>().len(), 3 * nodes.len());
}

#[test]
fn batches_equal_single_draws_on_each_instruction_set() {
    for &generator in Generator::ALL {
        let open = || Streams::new(2).generator(generator).stream(3);
        let mut rng = open();
        let singles: Vec<f64> = (0..5000).map(|_| uniform(&mut rng)).collect();
        for level in Level::available() {
            let (rng, mut batches): (&mut dyn Rng, _) = (&mut open(), vec![0.0; 5000]);
            let (first, second) = batches.split_at_mut(77);
            with_level(level, || [first, second].map(|part| fill_uniform(rng, part)));
            assert_eq!(batches, singles, "{generator} at {level}");
        }
    }
}

#[test]
fn names_are_read_back() {
    for &generator in Generator::ALL {
        assert_eq!(generator.to_string().parse(), Ok(generator));
    }
    let message = "pcg".parse::<Generator>().unwrap_err().to_string();
    assert!(
        message.starts_with("`generator` must be one of `chacha8`, ") && message.ends_with("but is `pcg`")
    );
}
