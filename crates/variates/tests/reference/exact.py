"""The distributions in 60-digit arithmetic, by their textbook formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, count
from typing import Any

import mpmath as mp
from mpmath import exp, expm1, gamma, inf, log, log1p, loggamma, pi, sqrt

mp.mp.dps = 60
Real = Any
Pair = tuple[Real, Real]
HALF = mp.mpf(0.5)


@dataclass
class Law:
    """A density, the lower and upper tail, and the first two raw moments (None where one diverges)."""

    pdf: Callable[[Real], Real]
    tails: Callable[[Real], Pair]
    moments: Pair
    support: Pair = (0, inf)
    discrete: bool = False


def fraction(numerator: Callable[[int], Real]) -> Real:
    """1 / (1 + d1 / (1 + d2 / ...)), by Lentz's method."""
    value, c, d, settled = mp.mpf(1), mp.mpf(1), mp.mpf(0), 0
    for m in count(1):
        term = numerator(m)
        c, d = 1 + term / c, 1 / (1 + term * d)
        value *= c * d
        settled = settled + 1 if abs(c * d - 1) < 1e-30 else 0
        if settled == 2:
            return 1 / value


def ln_beta(a: Real, b: Real) -> Real:
    return loggamma(a) + loggamma(b) - loggamma(a + b)


def beta_tails(a: Real, b: Real, x: Real, y: Real) -> Pair:
    """DLMF 8.17.22, because mpmath's betainc does not converge for large shapes."""
    if x * (b + 1) > y * (a + 1):
        return beta_tails(b, a, y, x)[::-1]

    def numerator(j: int) -> Real:
        m = j // 2
        return x * (-(a + m) * (a + b + m) if j % 2 else m * (b - m)) / ((a + j - 1) * (a + j))

    lower = exp(a * log(x) + b * log(y) - ln_beta(a, b)) / a * fraction(numerator)
    return lower, 1 - lower


def gamma_tails(a: Real, x: Real) -> Pair:
    """DLMF 8.9.1 and 8.9.2, for the same reason."""
    kernel = exp(a * log(x) - x - loggamma(a))
    if x < a + 1:
        ratio = fraction(lambda j: x * (-(a + j // 2) if j % 2 else j // 2) / ((a + j - 1) * (a + j)))
        return kernel / a * ratio, 1 - kernel / a * ratio
    upper = kernel / x * fraction(lambda j: ((j + 1) // 2 - (a if j % 2 else 0)) / x)
    return 1 - upper, upper


def check_fractions() -> None:
    """The continued fractions against mpmath's own functions, where those converge."""
    for a in map(mp.mpf, (0.001, 0.7, 30.5, 400.25)):
        for x in map(mp.mpf, (1e-9, 0.3, 0.9)):
            pairs = [(beta_tails(a, mp.mpf(2.5), x, 1 - x)[0], mp.betainc(a, 2.5, 0, x, regularized=True))]
            pairs += [(gamma_tails(a, 500 * x)[1], mp.gammainc(a, 500 * x, regularized=True))]
            assert all(abs(ours / theirs - 1) < 1e-25 for ours, theirs in pairs), (a, x)


def decay(h: Real) -> Real:
    """exp(-h), cut off where mpmath would spend its time on the digits of the exponent."""
    return exp(-min(h, 1e30))


def phi(z: Real) -> Real:
    return mp.ncdf(max(min(z, 1e15), -1e15))


def hazard(h: Callable[[Real], Real], rate: Callable[[Real], Real], moments: Pair, top: Real = inf) -> Law:
    def tails(x: Real) -> Pair:
        return -expm1(-min(h(x), 1e30)), decay(h(x))

    return Law(lambda x: rate(x) * decay(h(x)), tails, moments, (0, top))


def moved(law: Law, location: Real, scale: Real) -> Law:
    first, second = law.moments
    mean = None if first is None else location + scale * first
    square = None if second is None else location**2 + 2 * location * scale * first + scale**2 * second
    ends = (location + scale * law.support[0], location + scale * law.support[1])
    return Law(
        lambda x: law.pdf((x - location) / scale) / scale,
        lambda x: law.tails((x - location) / scale),
        (mean, square),
        ends,
    )


def symmetric(pdf: Callable[[Real], Real], upper: Callable[[Real], Real], moments: Pair) -> Law:
    def tails(z: Real) -> Pair:
        tail = upper(abs(z)) if z else HALF
        return (1 - tail, tail) if z > 0 else (tail, 1 - tail)

    return Law(lambda z: pdf(abs(z)), tails, moments, (-inf, inf))


def raw(moment: Callable[[int], Real], below: Real = inf) -> Pair:
    return (moment(1) if 1 < below else None), (moment(2) if 2 < below else None)


def reciprocal(law: Law, moments: Pair) -> Law:
    return Law(lambda x: law.pdf(1 / x) / x**2, lambda x: law.tails(1 / x)[::-1], moments)


def standard_gamma(a: Real) -> Law:
    return Law(
        lambda x: exp((a - 1) * log(x) - x - loggamma(a)), lambda x: gamma_tails(a, x), (a, a * (a + 1))
    )


def uniform(a: Real, b: Real) -> Law:
    moments = ((a + b) / 2, (a * a + a * b + b * b) / 3)
    return Law(lambda _: 1 / (b - a), lambda x: ((x - a) / (b - a), (b - x) / (b - a)), moments, (a, b))


def weibull(k: Real) -> Law:
    return hazard(lambda x: x**k, lambda x: k * x ** (k - 1), raw(lambda j: gamma(1 + j / k)))


def beta(a: Real, b: Real) -> Law:
    return Law(
        lambda x: exp((a - 1) * log(x) + (b - 1) * log1p(-x) - ln_beta(a, b)),
        lambda x: beta_tails(a, b, x, 1 - x),
        raw(lambda j: mp.rf(a, j) / mp.rf(a + b, j)),
        (0, 1),
    )


def beta_prime(a: Real, b: Real) -> Law:
    return Law(
        lambda x: exp((a - 1) * log(x) - (a + b) * log1p(x) - ln_beta(a, b)),
        lambda x: beta_tails(a, b, x / (1 + x), 1 / (1 + x)),
        raw(lambda j: mp.rf(a, j) / mp.rf(b - j, j), b),
    )


def student(df: Real) -> Law:
    return symmetric(
        lambda t: exp(-(df + 1) / 2 * log1p(t * t / df) - ln_beta(HALF, df / 2)) / sqrt(df),
        lambda t: beta_prime(HALF, df / 2).tails(t * t / df)[1] / 2,
        raw(lambda j: 0 if j == 1 else df / (df - 2), df),
    )


def inverse_gaussian(mean: Real, shape: Real) -> Law:
    def tails(x: Real) -> Pair:
        z, w = sqrt(shape / x) * (x / mean - 1), sqrt(shape / x) * (x / mean + 1)
        if abs(z) > 1e6:
            return (1, decay(z * z / 2)) if z > 0 else (decay(z * z / 2), 1)
        second = exp(2 * shape / mean) * phi(-w)
        return phi(z) + second, phi(-z) - second

    def pdf(x: Real) -> Real:
        return sqrt(shape / (2 * pi * x**3)) * decay(shape * (x - mean) ** 2 / (2 * mean**2 * x))

    return Law(pdf, tails, (mean, mean**2 + mean**3 / shape))


def kumaraswamy(a: Real, b: Real) -> Law:
    moments = raw(lambda j: b * exp(ln_beta(1 + j / a, b)))
    return hazard(lambda x: -b * log1p(-(x**a)), lambda x: a * b * x ** (a - 1) / (1 - x**a), moments, 1)


def nadarajah_haghighi(a: Real) -> Law:
    first, second = raw(lambda j: mp.e * mp.gammainc(1 + j / a, 1))
    moments = (first - 1, second - 2 * first + 1)
    return hazard(lambda x: expm1(a * log1p(x)), lambda x: a * (1 + x) ** (a - 1), moments)


def reduced(z: Real, shape: Real) -> Real:
    """ln(1 + shape z) / shape, which is infinite beyond the end of the support."""
    if shape * z <= -1:
        return mp.sign(z) * inf
    return log1p(shape * z) / shape if shape else z


def generalized_pareto(k: Real) -> Law:
    moments = raw(lambda j: 1 / (1 - k) if j == 1 else 2 / ((1 - k) * (1 - 2 * k)), 1 / k if k > 0 else inf)
    return hazard(lambda z: reduced(z, k), lambda z: 1 / (1 + k * z), moments, -1 / k if k < 0 else inf)


def extreme_value(k: Real) -> Law:
    if k == 0:
        return GUMBEL

    def moment(j: int) -> Real:
        return (gamma(1 - k) - 1) / k if j == 1 else (gamma(1 - 2 * k) - 2 * gamma(1 - k) + 1) / k**2

    return Law(
        lambda z: GUMBEL.pdf(max(reduced(z, k), -100)) / (1 + k * z),
        lambda z: GUMBEL.tails(reduced(z, k)),
        raw(moment, 1 / k if k > 0 else inf),
        (-1 / k, inf) if k > 0 else (-inf, -1 / k),
    )


def burr(c: Real, k: Real) -> Law:
    moments = raw(lambda j: k * exp(ln_beta(k - j / c, 1 + j / c)), c * k)
    return hazard(lambda x: k * log1p(x**c), lambda x: c * k * x ** (c - 1) / (1 + x**c), moments)


def gompertz(shape: Real, rate: Real) -> Law:
    if shape == 0:
        return moved(weibull(mp.mpf(1)), 0, 1 / rate)

    def moment(j: int) -> Real:
        cuts = [0, *(mp.mpf(10) ** power for power in range(-14, 3)), 300]
        return mp.quad(lambda e: log1p(e * shape / rate) ** j * exp(-e), cuts) / shape**j

    def growth(x: Real) -> Real:
        return min(shape * x, 1000)

    return hazard(lambda x: rate / shape * expm1(growth(x)), lambda x: rate * exp(growth(x)), raw(moment))


def birnbaum_saunders(a: Real) -> Law:
    return Law(
        lambda x: NORMAL.pdf((x - 1) / (a * sqrt(x))) * (x + 1) / (2 * a * x * sqrt(x)),
        lambda x: NORMAL.tails((x - 1) / (a * sqrt(x))),
        (1 + a**2 / 2, 1 + 2 * a**2 + 3 * a**4 / 2),
    )


def skew_normal(a: Real) -> Law:
    def pdf(z: Real) -> Real:
        return 2 * NORMAL.pdf(z) * phi(a * z)

    def tails(z: Real) -> Pair:
        """The density's own integral, outwards from z, over stretches that grow from its finest scale."""
        if pdf(z) < mp.mpf("1e-2000"):
            return (1, pdf(z)) if z > 0 else (pdf(z), 1)
        sign, is_short = (1 if z > 0 else -1), a * z <= 0
        widest = 1 / (sqrt(1 + a * a) + abs(z) * (1 + a * a)) if is_short else 1 / (1 + abs(z))
        finest = min(widest, 1 / (1 + abs(a)))
        cuts = [0, *(finest * 2**j for j in range(int(mp.log(widest / finest, 2)) + 8))]
        height = pdf(z)
        # The other tail is 1 less this one, and can be as small as 1 / a.
        with mp.workdps(32):
            share = mp.quad(
                lambda t: pdf(z + sign * finest * t) / height,
                [c / finest for c in cuts],
                method="gauss-legendre",
            )
        tail = height * finest * share
        return (1 - tail, tail) if z > 0 else (tail, 1 - tail)

    return Law(pdf, tails, (sqrt(2 / pi) * a / sqrt(1 + a * a), 1), (-inf, inf))


def triangular(a: Real, c: Real, b: Real) -> Law:
    def tails(x: Real) -> Pair:
        with mp.workdps(1400):
            lower = (x - a) ** 2 / ((b - a) * (c - a)) if x < c else 1 - (b - x) ** 2 / ((b - a) * (b - c))
            return lower, 1 - lower

    return Law(
        lambda x: 2 / (b - a) * ((x - a) / (c - a) if x < c else (b - x) / (b - c)),
        tails,
        ((a + b + c) / 3, (a * a + b * b + c * c + a * b + a * c + b * c) / 6),
        (a, b),
    )


def counts(pdf: Callable[[Real], Real], tails: Callable[[Real], Pair], spread: Pair, top: Real = inf) -> Law:
    mean, variance = spread
    return Law(pdf, lambda k: tails(k) if k < top else (1, 0), (mean, variance + mean**2), (0, top), True)


def binomial(n: Real, p: Real) -> Law:
    return counts(
        lambda k: mp.binomial(n, k) * p**k * (1 - p) ** (n - k),
        lambda k: beta_tails(n - k, k + 1, 1 - p, p),
        (n * p, n * p * (1 - p)),
        n,
    )


def negative_binomial(r: Real, p: Real) -> Law:
    return counts(
        lambda k: exp(r * log(p) + k * log1p(-p) - ln_beta(r, k + 1)) / (r + k),
        lambda k: beta_tails(r, k + 1, p, 1 - p),
        (r * (1 - p) / p, r * (1 - p) / p**2),
    )


def beta_binomial(n: Real, a: Real, b: Real) -> Law:
    def pdf(k: Real) -> Real:
        return mp.binomial(n, k) * exp(ln_beta(k + a, n - k + b) - ln_beta(a, b))

    @cache
    def sums() -> Pair:
        ratios = ((n - k) * (k + a) / ((k + 1) * (n - k - 1 + b)) for k in range(int(n)))
        masses = list(accumulate(ratios, lambda mass, ratio: mass * ratio, initial=pdf(0)))
        return list(accumulate(masses)), list(accumulate(reversed(masses)))[::-1]

    def tails(k: Real) -> Pair:
        if a == 1:  # The sum telescopes, which makes a huge size possible.
            upper = exp(ln_beta(n + 1, b) - ln_beta(n - k, b))
            return 1 - upper, upper
        return sums()[0][int(k)], sums()[1][int(k) + 1]

    return counts(pdf, tails, (n * a / (a + b), n * a * b * (a + b + n) / ((a + b) ** 2 * (a + b + 1))), n)


def hypergeometric(m: Real, n: Real, k: Real) -> Law:
    low, high, mean = max(0, k - n), min(k, m), k * m / (m + n)
    variance = mean * n / (m + n) * (m + n - k) / (m + n - 1)

    def pdf(x: Real) -> Real:
        return mp.binomial(m, x) * mp.binomial(n, k - x) / mp.binomial(m + n, k)

    def tails(x: Real) -> Pair:
        """The masses on the side away from the mean, added up in whole-number arithmetic."""
        if x >= high:
            return 1, 0
        step = -1 if x < mean - 1 else 1
        first = j = int(x) + (step == 1)
        white, black, drawn, term, total = int(m), int(n), int(k), 10**40, 0
        while term:
            total += term
            i = min(j, j + step)
            up, down = (white - i) * (drawn - i), (i + 1) * (black - drawn + i + 1)
            term, j = (term * up // down if step == 1 else term * down // up), j + step
        tail = pdf(first) * total / 10**40
        return (1 - tail, tail) if step == 1 else (tail, 1 - tail)

    return Law(pdf, tails, (mean, variance + mean**2), (low, high), True)


def discrete_uniform(low: Real, high: Real) -> Law:
    n, mean = high - low + 1, (low + high) / 2
    moments = (mean, mean**2 + (n * n - 1) / 12)
    return Law(lambda _: 1 / n, lambda k: ((k - low + 1) / n, (high - k) / n), moments, (low, high), True)


def truncated(law: Law, lower: Real, upper: Real) -> Law:
    def between(a: Real, b: Real) -> Real:
        with mp.workdps(400):
            start = (0, 1) if a < law.support[0] or a == -inf else law.tails(a)
            end = (1, 0) if b >= law.support[1] else law.tails(b)
            return end[0] - start[0] if end[0] < start[1] else start[1] - end[1]

    floor = lower - 1 if law.discrete else lower
    mass = between(floor, upper)

    def moment(j: int) -> Real:
        if law.discrete:
            return sum(law.pdf(k) * k**j for k in mp.arange(lower, min(upper, lower + 300) + 1)) / mass
        return mp.quad(lambda x: law.pdf(x) / mass * x**j, [lower, upper])

    return Law(
        lambda x: law.pdf(x) / mass,
        lambda x: (between(floor, x) / mass, between(x, upper) / mass),
        raw(moment),
        (lower, upper),
        law.discrete,
    )


def mixture(parts: list[tuple[Real, Law]]) -> Law:
    def mix(of: Callable[[Law], Real]) -> Real:
        return sum(weight * of(law) for weight, law in parts) / sum(weight for weight, _ in parts)

    return Law(
        lambda x: mix(lambda law: law.pdf(x)),
        lambda x: (mix(lambda law: law.tails(x)[0]), mix(lambda law: law.tails(x)[1])),
        raw(lambda j: mix(lambda law: law.moments[j - 1])),
        parts[0][1].support,
        parts[0][1].discrete,
    )


NORMAL = symmetric(lambda z: decay(z * z / 2) / sqrt(2 * pi), lambda z: phi(-z), (0, 1))
LOGISTIC = symmetric(lambda z: decay(z) / (1 + decay(z)) ** 2, lambda z: 1 / (1 + exp(z)), (0, pi**2 / 3))
GUMBEL = Law(
    lambda z: decay(z + decay(z)),
    lambda z: weibull(1).tails(decay(max(z, -100)))[::-1],
    (+mp.euler, mp.euler**2 + pi**2 / 6),
    (-inf, inf),
)

FAMILIES: dict[str, Callable[..., Law]] = {
    "Normal": lambda m, s: moved(NORMAL, m, s),
    "LogNormal": lambda m, s: Law(
        lambda x: NORMAL.pdf((log(x) - m) / s) / (s * x),
        lambda x: NORMAL.tails((log(x) - m) / s),
        raw(lambda j: exp(j * m + (j * s) ** 2 / 2)),
    ),
    "Uniform": uniform,
    "Exponential": lambda rate: moved(weibull(mp.mpf(1)), 0, 1 / rate),
    "Gamma": lambda a, rate: moved(standard_gamma(a), 0, 1 / rate),
    "GammaScale": lambda a, s: moved(standard_gamma(a), 0, s),
    "Beta": beta,
    "Weibull": lambda k, s: moved(weibull(k), 0, s),
    "ChiSquared": lambda df: moved(standard_gamma(df / 2), 0, 2),
    "StudentT": student,
    "F": lambda m, n: moved(beta_prime(m / 2, n / 2), 0, n / m),
    "Rayleigh": lambda s: moved(weibull(mp.mpf(2)), 0, s * sqrt(2)),
    "Cauchy": lambda m, s: moved(student(mp.mpf(1)), m, s),
    "Logistic": lambda m, s: moved(LOGISTIC, m, s),
    "Laplace": lambda m, s: moved(symmetric(lambda z: decay(z) / 2, lambda z: decay(z) / 2, (0, 2)), m, s),
    "Gumbel": lambda m, s: moved(GUMBEL, m, s),
    "Frechet": lambda k, s, m: moved(reciprocal(weibull(k), raw(lambda j: gamma(1 - j / k), k)), m, s),
    "Lomax": lambda a, s: moved(beta_prime(mp.mpf(1), a), 0, s),
    "InverseGamma": lambda a, s: moved(reciprocal(standard_gamma(a), raw(lambda j: mp.rf(a, -j), a)), 0, s),
    "InverseGaussian": inverse_gaussian,
    "Kumaraswamy": kumaraswamy,
    "NadarajahHaghighi": lambda a, rate: moved(nadarajah_haghighi(a), 0, 1 / rate),
    "Bernoulli": lambda p: binomial(mp.mpf(1), p),
    "Binomial": binomial,
    "Poisson": lambda m: counts(
        lambda k: exp(k * log(m) - m - loggamma(k + 1)), lambda k: gamma_tails(k + 1, m)[::-1], (m, m)
    ),
    "BetaBinomial": beta_binomial,
    "DiscreteUniform": discrete_uniform,
    "Geometric": lambda p: negative_binomial(mp.mpf(1), p),
    "NegativeBinomial": negative_binomial,
    "Pareto": lambda a, s: moved(beta_prime(mp.mpf(1), a), s, s),
    "GeneralizedPareto": lambda k, s, m: moved(generalized_pareto(k), m, s),
    "GEV": lambda m, s, k: moved(extreme_value(k), m, s),
    "LogLogistic": lambda c, s: moved(burr(c, mp.mpf(1)), 0, s),
    "Burr": lambda c, k, s: moved(burr(c, k), 0, s),
    "Gompertz": gompertz,
    "BirnbaumSaunders": lambda a, s: moved(birnbaum_saunders(a), 0, s),
    "SkewNormal": lambda m, s, a: moved(skew_normal(a), m, s),
    "Triangular": triangular,
    "Hypergeometric": hypergeometric,
}


def parse(text: str) -> Law:
    """`Beta 2 3`, `Truncated LOWER UPPER LAW` or `Mixture WEIGHT LAW + WEIGHT LAW`."""
    name, *words = text.split()
    if name == "Truncated":
        return truncated(parse(" ".join(words[2:])), mp.mpf(float(words[0])), mp.mpf(float(words[1])))
    if name == "Mixture":
        parts = (part.split(maxsplit=1) for part in " ".join(words).split(" + "))
        return mixture([(mp.mpf(float(weight)), parse(law)) for weight, law in parts])
    return FAMILIES[name](*(mp.mpf(float(word)) for word in words))
