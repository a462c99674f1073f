"""The beta study as a Numba expert writes it: compiled, threaded, Newton on the sufficient statistics.

Usage: python beta_study_numba.py REPLICATIONS RESAMPLES THREADS N...
The last line is the time in seconds without start-up and compilation.
"""

import math
import sys
import time

import numba
import numpy as np
from numpy.typing import NDArray


@numba.njit(fastmath=True, inline="always")
def digamma_trigamma(x: float) -> tuple[float, float]:
    d = t = 0.0
    while x < 10.0:
        r = 1.0 / x
        d -= r
        t += r * r
        x += 1.0
    r = 1.0 / x
    s = r * r
    d += math.log(x) - 0.5 * r - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    t += r + 0.5 * s + r * s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * 5 / 66))))
    return d, t


@numba.njit(fastmath=True)
def draw_and_estimate(n: int, alpha: float, beta: float) -> tuple[float, float, float, float]:
    total = squares = log_x = log_1mx = 0.0
    for _ in range(n):
        x = np.random.beta(alpha, beta)
        total += x
        squares += x * x
        log_x += math.log(x)
        log_1mx += math.log(1.0 - x)
    mean = total / n
    k = mean * (1 - mean) / ((squares - n * mean * mean) / (n - 1)) - 1
    a0, b0 = mean * k, (1 - mean) * k
    a, b = a0, b0
    for _ in range(50):
        (da, ta), (db, tb), (ds, ts) = digamma_trigamma(a), digamma_trigamma(b), digamma_trigamma(a + b)
        ga, gb = log_x / n - da + ds, log_1mx / n - db + ds
        det = (ta - ts) * (tb - ts) - ts * ts
        sa, sb = ((tb - ts) * ga + ts * gb) / det, (ts * ga + (ta - ts) * gb) / det
        while a + sa <= 0 or b + sb <= 0:
            sa, sb = sa / 2, sb / 2
        a, b = a + sa, b + sb
        if abs(sa) < 1e-8 * a and abs(sb) < 1e-8 * b:
            break
    return a0, b0, a, b


@numba.njit(parallel=True)
def study(n: int, replications: int, resamples: int) -> NDArray[np.float64]:
    out = np.zeros((replications, 8))
    for r in numba.prange(replications):
        fit = draw_and_estimate(n, 5.0, 3.0)
        for _ in range(resamples):
            refit = draw_and_estimate(n, fit[2], fit[3])
            for j in range(4):
                out[r, 4 + j] += refit[j]
        for j in range(4):
            out[r, j] = fit[j]
            out[r, 4 + j] = 2 * fit[j] - out[r, 4 + j] / resamples
    return out


if __name__ == "__main__":
    replications, resamples, threads, *sizes = map(int, sys.argv[1:])
    numba.set_num_threads(threads)
    study(30, 2, 2)
    start = time.perf_counter()
    for n in sizes:
        print(n, *study(n, replications, resamples).mean(axis=0).round(4))
    print(f"{time.perf_counter() - start:.3f}")
