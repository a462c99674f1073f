"""Writes special.txt, lines of `function arguments value`: `python3 special.py > special.txt`."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

import mpmath as mp

mp.mp.dps = 60
SIZES = [1e-300, 1e-17, 1e-3, 0.24, 0.26, 0.9, 2.5, 9.9, 10.1, 33.3, 170.5, 1e4, 1e15, 1e300]
NEGATIVE = [-1e-9, -0.25, -1.25, -7.9, -100.3]
SCORES = [-37.5, -30.1, -29.9, -12.3, -5.0, -1.0, -0.6, -1e-9, 0.4, 2.7, 8.0]
SHAPES = [1e-10, 0.3, 1.0, 7.5, 23.9, 24.1, 149.0, 151.0, 700.0]
PAIRS = [1e-10, 0.3, 1.0, 11.5, 13.0, 320.0]


def emit(name: str, function: Callable[..., Any], points: Iterable[Sequence[float]]) -> None:
    for point in points:
        value = function(*map(mp.mpf, point))
        if 1e-305 < abs(value) < 1e305:
            print(name, *point, mp.nstr(value, 17, min_fixed=0, max_fixed=0))


def with_digits(function: Callable[..., Any]) -> Callable[..., Any]:
    """For differences that cancel across the whole range of a double."""
    return mp.workdps(700)(function)  # type: ignore[no-any-return]


def normal_quantile(p: Any) -> Any:
    start = mp.sign(p - 0.5) * mp.sqrt(-2 * mp.log(min(p, 1 - p)))
    return mp.findroot(lambda z: mp.log(mp.ncdf(z) / p), start, solver="newton", maxsteps=200)


def main() -> None:
    emit("gamma", mp.gamma, product(SIZES + NEGATIVE))
    emit("ln_gamma", lambda x: mp.re(mp.loggamma(x)), product(SIZES + NEGATIVE))
    emit("ln_gamma_1p", with_digits(lambda x: mp.loggamma(1 + x)), product(SIZES))
    ratio = with_digits(lambda x, step: mp.loggamma(x + step) - mp.loggamma(x))
    emit("ln_gamma_ratio", ratio, product(SIZES[::2], SIZES[1::2]))
    ln_beta = with_digits(lambda a, b: mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b))
    emit("ln_beta", ln_beta, product(SIZES[::2], SIZES[1::2]))
    emit("digamma", mp.digamma, product(SIZES + NEGATIVE))
    emit("trigamma", lambda x: mp.psi(1, x), product(SIZES + NEGATIVE))
    emit("polygamma", lambda k, x: mp.psi(int(k), x), product([2, 3, 13], SIZES[1:-1] + NEGATIVE))
    emit("erf", mp.erf, product(SCORES))
    emit("erfc", mp.erfc, product([-x for x in SCORES]))
    emit("normal_pdf", mp.npdf, product(SCORES))
    emit("normal_cdf", mp.ncdf, product(SCORES))
    emit("ln_normal_cdf", with_digits(lambda z: mp.log(mp.ncdf(z))), product([-1e9, -300.0, *SCORES, 35.0]))
    emit("mills_ratio", lambda z: mp.ncdf(-z) / mp.npdf(z), product([1e9, *(-z for z in SCORES)]))
    levels = [1e-300, 1e-50, 1e-11, 2e-11, 1e-4, 0.074, 0.076, 0.3, 0.5001, 0.975, 0.999999]
    emit("normal_quantile", normal_quantile, product(levels))

    points = [
        (a, x) for a in SHAPES for x in (1e-12, 0.9, 1.1, 600.0, *(a * r for r in (0.5, 0.875, 1, 1.5)))
    ]
    emit("gamma_p", lambda a, x: mp.gammainc(a, 0, x, regularized=True), points)
    emit("gamma_q", lambda a, x: mp.gammainc(a, x, regularized=True), points)
    triples = product(PAIRS, PAIRS, [1e-12, 0.03, 0.48, 0.9])
    emit("beta_inc", lambda a, b, x: mp.betainc(a, b, 0, x, regularized=True), triples)


if __name__ == "__main__":
    main()
