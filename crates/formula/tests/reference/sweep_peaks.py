"""Checks in 60 digits that the fits of the sweep of typed families are local maxima.

Usage: sweep_peaks.py FILE, where FILE is what the sweep wrote to `SWEEP_FITS`.

A fit passes if the Hessian is negative definite and Newton's step is below 1e-5 standard errors. A parameter on a
closed bound is held there, and the likelihood must not rise inwards from it.
"""

import ast
import re
import sys
from collections.abc import Callable
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import mpmath as mp

mp.mp.dps = 60
STEP = mp.mpf("1e-15")


def log_likelihood(form: str, text: str, names: list[str], sample: list[float]) -> Callable[[list[Any]], Any]:
    """The formula as it is typed, with nothing rewritten. The density of a cdf is a difference."""
    code = compile(text.replace("^", "**"), "formula", "eval")
    functions = {
        "exp": mp.exp,
        "log": mp.log,
        "gamma": mp.gamma,
        "beta": mp.beta,
        "factorial": mp.factorial,
        "Normal": lambda mean, sd: (mean, sd),
        "pdf": lambda law, x: mp.npdf(x, *law),
        "cdf": lambda law, x: mp.ncdf(x, *law),
    }

    def row(theta: list[Any], x: Any) -> Any:
        def formula(at: Any) -> Any:
            return eval(code, {**functions, **dict(zip(names, theta, strict=True)), "x": at})

        # As typed, 1 - exp(-z) needs as many more digits as z has leading zeros.
        for digits in (120, 1000, 10000):
            with mp.workdps(digits):
                try:
                    step = abs(x) * mp.mpf("1e-40")
                    value = (
                        (formula(x + step) - formula(x - step)) / (2 * step) if form == "Cdf" else formula(x)
                    )
                    with mp.workdps(2 * digits):
                        again = (
                            (formula(x + step) - formula(x - step)) / (2 * step)
                            if form == "Cdf"
                            else formula(x)
                        )
                except ZeroDivisionError:
                    continue
                if value != 0 and abs(again / value - 1) < mp.mpf("1e-55"):
                    return value if form == "LogDensity" else mp.log(value)
        return mp.nan

    return lambda theta: mp.fsum(row(theta, mp.mpf(x)) for x in sample)


def inwards(limits: str, value: float) -> int:
    """1 on a closed lower bound, -1 on a closed upper one, and otherwise 0."""
    lower = re.findall(r"(-?\d+) <= [a-z]", limits) + re.findall(r">= (-?\d+)", limits)
    upper = re.findall(r"[a-z] <= (-?\d+)", limits)
    return (value in map(float, lower)) - (value in map(float, upper))


def fault(line: str) -> str | None:
    what, form, text, all_limits, estimates, sample = line.split("\t")
    limits = all_limits.split(";")
    names = [re.findall(r"[a-z]\w*", one)[0] for one in limits]
    theta = ast.literal_eval(estimates)
    height = log_likelihood(form, text, names, ast.literal_eval(sample))

    def at(*moves: tuple[int, int]) -> Any:
        point = [mp.mpf(value) for value in theta]
        for index, sign in moves:
            point[index] += sign * STEP * (abs(theta[index]) or 1)
        return height(point)

    top = at()
    sides = [inwards(one, value) for one, value in zip(limits, theta, strict=True)]
    if any(not at((index, side)) <= top for index, side in enumerate(sides) if side):
        return f"{what}: it rises from a bound at {theta}"

    free = [index for index, side in enumerate(sides) if not side]
    up = {i: at((i, 1)) for i in free}
    down = {i: at((i, -1)) for i in free}
    information = mp.matrix(len(free))
    for a, i in enumerate(free):
        information[a, a] = 2 * top - up[i] - down[i]
        for b, j in enumerate(free[:a]):
            both = 2 * top - at((i, 1), (j, 1)) - at((i, -1), (j, -1))
            information[a, b] = information[b, a] = (both - information[a, a] - information[b, b]) / 2

    if not min(mp.eigsy(information, eigvals_only=True)) > 0:
        return f"{what}: it is not concave at {theta}"
    slope = mp.matrix([(up[i] - down[i]) / 2 for i in free])
    decrement = mp.sqrt(mp.fdot(slope, mp.lu_solve(information, slope)))
    return (
        None
        if decrement < 1e-5
        else f"{what}: {theta} is {mp.nstr(decrement, 3)} standard errors from a peak"
    )


def main() -> int:
    lines = Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()
    with Pool() as pool:
        faults = [found for found in pool.map(fault, lines, 1) if found]
    print(*faults, f"{len(lines) - len(faults)} of {len(lines)} fits are local maxima", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
