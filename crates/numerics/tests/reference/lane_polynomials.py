"""Prints the polynomial coefficients of src/lane.rs, highest power first, with their errors."""

import mpmath as mp

mp.mp.dps = 50


def ln_remainder(z: mp.mpf) -> mp.mpf:
    """(2 atanh(s) - 2s) / s^3 at z = s^2."""
    return mp.fsum(2 * z**k / (2 * k + 3) for k in range(40))


def exp_remainder(r: mp.mpf) -> mp.mpf:
    """(exp(r) - 1 - r) / r^2."""
    return mp.fsum(r**k / mp.factorial(k + 2) for k in range(40))


def normal_tail(t: mp.mpf) -> mp.mpf:
    """(z + 5) exp(z^2 / 2) Phi(-z) at t = (z - 5) / (z + 5)."""
    if t == 1:
        return 1 / mp.sqrt(2 * mp.pi)
    z = 5 * (1 + t) / (1 - t)
    return (z + 5) * mp.exp(z * z / 2) * mp.ncdf(-z)


FITS = [(ln_remainder, [0, 0.02945], 7), (exp_remainder, [-0.3466, 0.3466], 11), (normal_tail, [-1, 1], 24)]
for function, ends, terms in FITS:
    coefficients, error = mp.chebyfit(function, ends, terms, error=True)
    print([float(c) for c in coefficients], float(error))
