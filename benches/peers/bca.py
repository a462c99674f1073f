"""Times SciPy's BCa intervals. Takes the resamples and the data; prints seconds and limits."""

import sys
import time

import numpy as np
from scipy import stats

resamples = int(sys.argv[1])
x = np.array(sys.argv[2:], dtype=float)
for statistic in (np.mean, np.median):
    timings = []
    # Small batches stay in cache, which is faster than the default of one batch.
    for batch in (None, 100, 100):
        start = time.perf_counter()
        result = stats.bootstrap((x,), statistic, n_resamples=resamples, batch=batch, method="BCa")
        timings.append(time.perf_counter() - start)
    print(min(timings), *result.confidence_interval)
