"""Writes laws.txt, the reference values of the distributions: `python3 laws.py > laws.txt`.

A law has the line `SET: LAW: MEAN VARIANCE`, and then one for each point: x, the density, which tail is the
smaller, that tail, and |d ln density / d ln x|.
"""

import math
import struct
from collections.abc import Callable, Iterator
from functools import cache

import mpmath as mp
from exact import Law, Pair, Real, check_fractions, parse

# Each family's ordinary parameters, and then its extreme ones.
LOCATIONS = ("0 1, 3.7 0.3, -50 12", "1e8 1e-3, -1e-3 1e8, 0 1e-3")
SHAPES = "1e-3 1e-3, 1e-3 1e8, 1e8 1e-3, 1e8 1e8, 1e4 3"
GRID = {
    "Normal": LOCATIONS,
    "LogNormal": ("0 1, 5 0.1, -1.5 3", "300 1e-3, 1e-3 1e8, 1e-3 1e-3, 1e8 1e8"),
    "Uniform": ("0 1, -3.3 0.1, -7 0", "1e-3 1e8"),
    "Exponential": ("1, 0.3, 70", "1e-3, 1e8"),
    "Gamma": ("0.1 1, 0.9 3, 1 0.7, 2.5 0.1, 23 1, 25 7, 150 1", SHAPES),
    "GammaScale": ("0.5 3, 7 0.3", "1e-3 1e8, 1e8 1e-3"),
    "Beta": ("5 3, 0.5 0.5, 0.1 1, 0.05 0.05, 200 2, 0.7 40, 12 13, 300 400", SHAPES + ", 1e8 1e5, 2 1e8"),
    "Weibull": ("1 2, 0.3 7, 2.5 0.1, 50 1e7", SHAPES),
    "ChiSquared": ("1, 4, 17.5, 500", "1e-3, 1e8"),
    "StudentT": ("0.5, 1, 2, 4.5, 30, 1000", "1e-3, 1e5, 1e7, 1e8"),
    "F": ("1 1, 2 7, 5 30, 0.4 4.5, 700 900", SHAPES + ", 3 1e8"),
    "Rayleigh": ("1, 0.3", "1e-3, 1e8"),
    "Cauchy": LOCATIONS,
    "Logistic": LOCATIONS,
    "Laplace": LOCATIONS,
    "Gumbel": LOCATIONS,
    "Frechet": ("0.5 1 0, 3 2 0, 2.1 0.3 -4, 40 1 0", "1e-3 1e8 0, 1e8 1e-3 0, 1e3 1e8 1e-3"),
    "Lomax": ("0.5 1, 3 2, 90 0.3", SHAPES),
    "InverseGamma": ("0.5 1, 3 2, 170 30", SHAPES),
    "InverseGaussian": ("1 1, 3 0.2, 0.5 40, 20 0.1", "1 1e-8, " + SHAPES),
    "Kumaraswamy": ("2 5, 0.5 0.5, 1 3, 30 0.2, 0.2 60", SHAPES),
    "NadarajahHaghighi": ("1 1, 0.5 2, 3 0.1, 0.1 1, 25 3", SHAPES),
    "Bernoulli": ("0.6, 0.03", "1e-3, 0.999"),
    "Binomial": ("10 0.5, 23 0.9, 100 0.03, 2000 0.4", "1e8 1e-3, 1e8 0.5, 1e8 0.999, 3 1e-3"),
    "Poisson": ("0.1, 4, 30, 900", "1e-3, 1e5, 1e8"),
    "BetaBinomial": (
        "10 2 3, 40 0.5 0.5, 150 30 7, 500 0.3 4, 1000 200 300",
        "3000 1e-3 1e-3, 3000 1e8 1e8, 3000 1e-3 1e8, 3000 1e8 1e-3, 30000 1e4 3, 1e8 1 1e-3, 1e8 1 1e5",
    ),
    "DiscreteUniform": ("1 6, -20 300", "0 1e8"),
    "Geometric": ("0.5, 0.03, 0.9", "1e-3, 0.999, 1e-8"),
    "NegativeBinomial": ("3 0.5, 0.4 0.1, 60 0.9, 400 0.3", "1e-3 1e-3, 1e8 1e-3, 1e8 0.999, 1e-3 0.999"),
    "Pareto": ("0.5 1, 3 2, 90 0.3", SHAPES),
    "GeneralizedPareto": (
        "0 1 0, 1e-12 2 0, -1e-7 2 0, 0.2 3 10, 1.5 0.3 0, -0.3 2 -1, -1 3 0, -2.5 1 0",
        "1e-3 1e8 0, -1e-3 1e-3 0, 1e3 1e-3 0, 0.499 1 1e8",
    ),
    "GEV": (
        "0 1 0, 0 1 1e-12, 3 2 -1e-7, 0 1 0.049, 0 1 -0.051, 10 3 0.2, 0 0.3 1.5, 20 15 -0.44, 0 1 -1, 0 1 -2.5",
        "0 1e8 1e-3, 1e8 1e-3 -1e-3, 0 1e-3 20, 0 1e-3 -60",
    ),
    "LogLogistic": ("1 1, 0.5 2, 3 0.1, 40 7", SHAPES),
    "Burr": (
        "2 3 1, 0.5 0.4 2, 12 0.3 0.1, 0.7 60 5",
        "1e-3 1e-3 1, 1e-3 1e8 1, 1e8 1e-3 1e8, 1e8 1e8 1e-3, 1e4 3 1",
    ),
    "Gompertz": ("1 1, 0 2, 1e-9 2, 0.09 3e-5, 0.3 12", SHAPES),
    "BirnbaumSaunders": ("0.5 1, 0.05 130, 3 0.2", SHAPES),
    "SkewNormal": ("0 1 0, 0 1 1, 3.7 0.3 -0.2, -5 12 4, 0 1 -30", "0 1e-3 1e8, 0 1e8 1e-3, 0 1 -1e4"),
    "Triangular": ("0 0.3 1, 0 0 2, -7 0 0, -3.3 0.05 0.1, 0 5 5", "0 1e-3 1e8, -1e8 -1e-3 0"),
    "Hypergeometric": (
        "10 7 8, 5 45 10, 300 200 450, 1000 2000 900, 3 1000 1",
        "1e8 1e8 1e8, 1e8 3 1e7, 1e3 1e8 1e5, 6e6 1e8 6e6, 1e8 1e8 30",
    ),
    "Mixture": (
        "0.9 Normal 0 1 + 0.1 Normal 0 10, 1 Gamma 0.5 1 + 2 Weibull 3 9, 0.3 Poisson 1 + 0.7 Poisson 20",
        "1e-3 Normal 0 1e8 + 1 Normal 1 1e-3",
    ),
    "Truncated": (
        (
            "0 inf Normal 0 1, -1 2 Normal 0 1, -inf -3 Logistic 0 1, 1 5 Gamma 2 1, -4 9 Cauchy 0 1,"
            " 1 inf Poisson 0.5, 3 12 Binomial 30 0.4"
        ),
        "50 inf Normal 0 1, 1 1.001 Normal 0 1e8, 1000 1001 Exponential 1, 400 inf Poisson 1",
    ),
}
TAILS = ["0.35", "0.02", "1e-5", "1e-20", "1e-100", "1e-300", "1e-1000"]


def rank(x: float) -> int:
    return int(math.copysign(1, x)) * int(struct.unpack("q", struct.pack("d", abs(x)))[0])


def middle(low: float, high: float) -> float:
    between = (rank(low) + rank(high)) // 2
    return math.copysign(struct.unpack("d", struct.pack("q", abs(between)))[0], between)


def search(law: Law, tails: Callable[[float], Pair], side: int, target: Real) -> float:
    """A short number where the tail is a little below the target, or else the nearest that doubles allow."""

    def depth(x: float) -> Real:
        return mp.log(tails(x)[side]) / mp.log(target)

    low, high = (float(end) for end in law.support)
    if law.discrete:
        low, high = low - 1, min(high, 1e15)
    else:
        low, high = max(low, -1e305) or 1e-305, min(high, 1e305) or -1e-305
    x = low
    while low < (trial := math.floor((low + high) / 2) if law.discrete else middle(low, high)) < high:
        x = float(trial)
        if 1 <= depth(x) < 1.02:
            short = (float(f"{x:.{digits}g}") for digits in range(3, 18))
            return next(y for y in short if low < y < high and 1 <= depth(y) < 1.02)
        low, high = (low, x) if (depth(x) > 1) == (side == 1) else (x, high)
    return x


def show(value: Real, digits: int = 17) -> str:
    return "none" if value is None else str(mp.nstr(mp.mpf(value), digits, min_fixed=0, max_fixed=0))


def rows(law: Law) -> Iterator[str]:
    tails = cache(lambda x: law.tails(mp.mpf(x)))
    points = {search(law, tails, side, mp.mpf(target)) for side in (0, 1) for target in TAILS}
    if law.discrete:
        points |= {float(end) for end in law.support if end < mp.inf}
    for x in sorted(points):
        density, (lower, upper) = law.pdf(mp.mpf(x)), tails(x)
        slope = 0 if law.discrete else abs(law.pdf(x * (1 + mp.mpf(1e-25))) / density - 1) * 1e25
        side = "<" if lower < upper else ">"
        if density > mp.mpf("1e-100000"):
            yield f"{x!r} {show(density)} {side} {show(min(lower, upper))} {float(slope):.2g}"


def main() -> None:
    check_fractions()
    for family, sets in GRID.items():
        for name, members in zip(("ordinary", "extreme"), sets, strict=True):
            for parameters in members.split(", "):
                law = parse(f"{family} {parameters}")
                mean, square = law.moments
                variance = None if square is None else square - mean**2
                print(f"{name}: {family} {parameters}: {show(mean)} {show(variance)}")
                for row in rows(law):
                    print(row)


if __name__ == "__main__":
    main()
