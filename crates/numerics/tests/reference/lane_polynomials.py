"""Prints the polynomial coefficients of src/lane.rs, highest power first, with their errors."""

import mpmath as mp

mp.mp.dps = 50


def ln_remainder(z: mp.mpf) -> mp.mpf:
    """(2 atanh(s) - 2s) / s^3 at z = s^2."""
    return mp.fsum(2 * z**k / (2 * k + 3) for k in range(40))


def exp_remainder(r: mp.mpf) -> mp.mpf:
    """(exp(r) - 1 - r) / r^2."""
    return mp.fsum(r**k / mp.factorial(k + 2) for k in range(40))


for function, ends, terms in [(ln_remainder, [0, 0.02945], 7), (exp_remainder, [-0.3466, 0.3466], 11)]:
    coefficients, error = mp.chebyfit(function, ends, terms, error=True)
    print([float(c) for c in coefficients], float(error))
