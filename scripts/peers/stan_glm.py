"""Times a gradient of Stan's `_glm` densities, on data like those of `cargo bench --bench samplers gradient`."""

import json
import time
from ctypes import CDLL, POINTER, byref, c_bool, c_char_p, c_double, c_uint, c_void_p
from pathlib import Path

import numpy as np
import stanli

PREDICTORS = 9
PROGRAM = """
data { int N; int K; matrix[N, K] X; array[N] int y; }
parameters { real alpha; vector[K] beta; }
model { alpha ~ normal(0, 10); beta ~ normal(0, 10); y ~ DENSITY(X, alpha, beta); }
"""


def microseconds(density: str, rows: int) -> float:
    """The best of five batches, through the C interface, so that Python adds about a microsecond."""
    random = np.random.default_rng(1)
    mir = stanli.stan_to_mir(PROGRAM.replace("DENSITY", density))
    data = {
        "N": rows,
        "K": PREDICTORS,
        "X": random.normal(size=(rows, PREDICTORS)).tolist(),
        "y": random.integers(2, size=rows).tolist(),
        "__stanli": {"build_id": stanli.build_id(), "mir": mir, "name": "model"},
    }
    engine = CDLL(str(next((Path(stanli.__file__).parent / "_bin").glob("libstanli.*"))))
    construct, gradient = engine.bs_model_construct, engine.bs_log_density_gradient
    construct.argtypes, construct.restype = [c_char_p, c_uint, c_void_p], c_void_p
    gradient.argtypes = [c_void_p, c_bool, c_bool, *[POINTER(c_double)] * 3, c_void_p]
    model, vector = construct(json.dumps(data).encode(), 1, None), c_double * (PREDICTORS + 1)
    arguments = (model, True, True, vector(*[0.1] * (PREDICTORS + 1)), byref(c_double()), vector(), None)
    calls, batches = 2_000_000 // rows, []
    for _ in range(5):
        start = time.process_time()
        if any(gradient(*arguments) for _ in range(calls)):
            raise RuntimeError(f"{density} failed")
        batches.append(1e6 * (time.process_time() - start) / calls)
    return min(batches)


def main() -> None:
    for density in ("bernoulli_logit_glm", "poisson_log_glm"):
        for rows in (1000, 100_000):
            print(f"{density}, {rows} rows: {microseconds(density, rows):.1f} µs")


if __name__ == "__main__":
    main()
