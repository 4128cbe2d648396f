"""Stan's NUTS and nutpie as `external` methods, on the density that bayesbench itself uses.

`options` names the peer: `stan`, `nutpie` or `nutpie-low-rank`. Each keeps its own length of
warm-up. The reply holds the parameters' draws, the gradients evaluated and the CPU seconds of sampling, with
warm-up but without starting Python or compiling the program.

Chains are independent, so their number changes neither ratio. Up to four are run, but no more are started
once the job has used `BUDGET_SECONDS`.
"""

import json
import sys
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import stanli
from numpy.typing import NDArray

CHAINS = 4
DRAWS = 1000
BUDGET_SECONDS = 0.3
# With its documented cutoff of 100, nutpie leaves most correlations out, and needs up to 40 times the gradients.
EIGENVALUE_CUTOFF = 1.1


@dataclass
class Chain:
    draws: NDArray[np.float64]
    gradients: int
    divergences: int
    seconds: float


def read_data(path: Path) -> dict[str, Any]:
    if path.suffix != ".zip":
        return dict(json.loads(path.read_text()))
    with zipfile.ZipFile(path) as archive:
        return dict(json.loads(archive.read(archive.namelist()[0])))


def stan(mir: str, data: dict[str, Any]) -> Callable[[int], Chain]:
    model = stanli.Model(mir=mir, data=data)

    def run(seed: int) -> Chain:
        start = time.process_time()
        fit = model.sample(chains=1, seed=seed, samples=DRAWS, save_warmup=True, refresh=0)
        seconds = time.process_time() - start
        return Chain(
            fit.draws()[0, -DRAWS:],
            int(fit["n_leapfrog__"].sum()),
            int(fit["divergent__"][-DRAWS:].sum()),
            seconds,
        )

    return run


def nutpie(mir: str, data: dict[str, Any], low_rank: bool) -> Callable[[int], Chain]:
    from nutpie import _lib, sample
    from nutpie.compile_stan import CompiledStanModel

    # stanli's library has BridgeStan's interface, and takes the program among the data.
    library = _lib.StanLibrary(str(next((Path(stanli.__file__).parent / "_bin").glob("libstanli.*"))))
    program = {"build_id": stanli.build_id(), "mir": mir, "name": "model"}
    inner = _lib.StanModel(library, {}, {}, {}, 1, json.dumps({**data, "__stanli": program}), None)
    model = CompiledStanModel(dims={}, _coords={}, code="", data=None, library=library, model=inner)
    settings = {"mass_matrix_eigval_cutoff": EIGENVALUE_CUTOFF} if low_rank else {}

    def run(seed: int) -> Chain:
        start = time.process_time()
        trace = sample(
            model,
            chains=1,
            draws=DRAWS,
            seed=seed,
            progress_bar=False,
            return_raw_trace=True,
            low_rank_modified_mass_matrix=low_rank,
            **settings,
        )
        seconds = time.process_time() - start
        (draws,), (statistics,) = trace.get_arrow_trace()
        return Chain(
            np.hstack([in_stan_order(draws[name], model.shapes[name]) for name in model.shapes]),
            sum(statistics["n_steps"].to_pylist()),
            sum(statistics["diverging"].to_pylist()[-DRAWS:]),
            seconds,
        )

    return run


def in_stan_order(column: Any, shape: list[int]) -> NDArray[np.float64]:
    """A row for each draw of one variable, with its first index running fastest."""
    values = np.array(column.to_pylist()[-DRAWS:], dtype=np.float64)
    return values.reshape(DRAWS, *shape).reshape(DRAWS, -1, order="F")


def main() -> None:
    job = json.loads(sys.stdin.readline())
    mir = stanli.stan_to_mir(job["target"]["program"]["text"])
    data = read_data(Path(job["target"]["data"]["path"]))
    peers: dict[str, Callable[[], Callable[[int], Chain]]] = {
        "stan": lambda: stan(mir, data),
        "nutpie": lambda: nutpie(mir, data, low_rank=False),
        "nutpie-low-rank": lambda: nutpie(mir, data, low_rank=True),
    }
    run = peers[job["method"]["options"]]()
    chains: list[Chain] = []
    while len(chains) < CHAINS and sum(chain.seconds for chain in chains) < BUDGET_SECONDS:
        chains.append(run(job["seed"] + len(chains)))
    names = stanli.Model(mir=mir, data=data).constrained_names
    reply = {
        "estimates": {
            "evaluations": sum(chain.gradients for chain in chains),
            "divergences": sum(chain.divergences for chain in chains),
            "sampling_seconds": sum(chain.seconds for chain in chains),
            "chains": len(chains),
        },
        "draws": {name: [chain.draws[:, i].tolist() for chain in chains] for i, name in enumerate(names)},
    }
    json.dump(reply, sys.stdout)


if __name__ == "__main__":
    main()
