//! The classic generators against published values and exhaustive search.

use prng::{Cycle, Lcg, MiddleSquare, Mrg32k3a, Mt19937, Rng, WichmannHill};

#[test]
fn published_values() {
    assert!(Lcg::randu(1).take(5).eq([65_539, 393_225, 1_769_499, 7_077_969, 26_542_323]));
    // The C++ standard's checks of `minstd_rand0` and `mt19937`.
    assert_eq!(Lcg::minstd(1).nth(9999), Some(1_043_618_065));
    let mut twister = Mt19937::new(5489);
    assert_eq!((0..10_000).map(|_| twister.next_u32()).last(), Some(4_123_659_995));
}

#[test]
fn hull_dobell_agrees_with_walking_every_small_generator() {
    for m in 2..=48 {
        for (a, c) in (0..m).flat_map(|a| (0..m).map(move |c| (a, c))) {
            let lcg = Lcg::new(a, c, m.into(), 0).unwrap();
            let full = lcg.clone().take(m as usize).position(|x| x == 0) == Some(m as usize - 1);
            assert_eq!(lcg.hull_dobell().full_period(), full, "a = {a}, c = {c}, m = {m}");
        }
    }
}

#[test]
fn the_widest_modulus_does_not_overflow() {
    let (a, c) = (6_364_136_223_846_793_005, 1_442_695_040_888_963_407);
    let mut lcg = Lcg::new(a, c, 1 << 64, u64::MAX).unwrap();
    assert!(lcg.hull_dobell().full_period());
    assert_eq!(lcg.next(), Some(c.wrapping_sub(a)));
    assert!(Lcg::new(1, 0, 1 << 64, u64::MAX).unwrap().uniform() < 1.0);
}

#[test]
fn middle_square_cycles_agree_with_a_list_of_visited_numbers() {
    for seed in 0..10_000 {
        let (mut visited, mut x) = (Vec::new(), seed);
        while !visited.contains(&x) {
            visited.push(x);
            x = x * x / 100 % 10_000;
        }
        let tail = visited.iter().position(|&y| y == x).unwrap() as u64;
        let expected = Cycle { tail, length: visited.len() as u64 - tail };
        assert_eq!(MiddleSquare::new(4, seed).unwrap().find_cycle(), expected);
    }
}

#[test]
fn a_long_jump_is_many_short_ones() {
    let start = Mrg32k3a::new([1, 2, 3, 4, 5, 6]).unwrap();
    assert_eq!((0..1000).fold(start.clone(), |x, _| x.jump_streams(1)), start.jump_streams(1000));
    assert_eq!(start.jump_streams(1 << 63).jump_streams((1 << 63) - 1), start.jump_streams(u64::MAX));
}

#[test]
fn bad_arguments_are_named() {
    let message = Lcg::new(16, 1, 16, 0).unwrap_err().to_string();
    assert_eq!(message, "`multiplier` must be less than the modulus 16, but is 16");
    assert!(Lcg::new(0, 0, 0, 0).is_err() && Lcg::new(1, 1, (1 << 64) + 1, 0).is_err());
    assert!(MiddleSquare::new(3, 1).is_err() && MiddleSquare::new(40, 1).is_err());
    assert!(MiddleSquare::new(2, 100).is_err());
    assert!(WichmannHill::new([0, 1, 1]).is_err() && WichmannHill::new([1, 1, 30_323]).is_err());
    assert!(Mrg32k3a::new([1, 1, 1, 0, 0, 0]).is_err() && Mrg32k3a::new([u32::MAX; 6]).is_err());
}
