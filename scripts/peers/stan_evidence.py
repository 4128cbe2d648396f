"""Estimators of a Stan program's constant as `external` methods, on the density that bayesbench uses.

`options` is one of
    bridgesampling METRIC      Stan's NUTS with that metric, then the R package's two methods on its draws
    nautilus MEAN:SD ...       nautilus, whose prior is these normals on the unconstrained coordinates

Starting Python and R takes longer than many a run, so a job makes several independent runs. For each it
reports `log_constant[PEER,RUN]` and `work_seconds[PEER,RUN]`, the CPU time of the peer's own work.
suite/truths must be on PYTHONPATH.
"""

import json
import subprocess
import sys
import time
from collections.abc import Generator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import stanli
from program import Program, with_constants
from quadrature import Array
from scipy import special

CHAINS = 4
MOST_RUNS = 8
# No third or later run starts once a job has worked this long, and no second after the longer limit.
BUDGET_SECONDS = 4.0
FIRST_RUN_SECONDS = 10.0


@dataclass
class Answer:
    log_constant: float
    # Not a number where the peer states none.
    std_error: float
    seconds: float


# For each run without end, the answer of each of the peer's methods.
Runs = Generator[dict[str, Answer], None, None]


def unconstrained(program: Program, fit: stanli.Fit) -> Array:
    """Stan's own coordinates of each draw, chain after chain."""
    stems = np.array([name.replace("[", ".").split(".")[0] for name in program.model.constrained_names])
    places = {str(stem): np.flatnonzero(stems == stem) for stem in set(stems)}
    # The parameters come before any transformed ones.
    rows = np.concatenate(fit.draws())
    return np.array(
        [program.model.unconstrain({stem: row[at] for stem, at in places.items()}) for row in rows]
    )


def bridgesampling(files: list[Path], seed: int, draws: int, metric: str) -> Runs:
    """Handing the draws to R is not held against the peer."""
    program, here, iterations = Program(*files), Path(__file__).parent, draws // CHAINS
    engine = next((Path(stanli.__file__).parent / "_bin").glob("libstanli.*"))
    with TemporaryDirectory() as folder:
        shim, source = Path(folder, "shim.so"), Path(folder, "program.stan")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", here / "stan-density.c", "-o", shim], check=True)
        source.write_text(with_constants(files[0].read_text()))
        command: list[str | Path] = ["Rscript", here / "stan-bridge.R", engine, shim, source, files[1]]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as r:
            assert r.stdin and r.stdout
            # As its user would, Stan samples the program as written, without the constants.
            model = stanli.Model(stan_file=str(files[0]), data=str(files[1]))
            for run_seed in count(seed):
                start = time.process_time()
                fit = model.sample(
                    chains=CHAINS,
                    parallel_chains=1,
                    seed=run_seed,
                    samples=iterations,
                    metric=metric,
                    refresh=0,
                )
                sampling_seconds = time.process_time() - start
                r.stdin.write(
                    np.array([run_seed, program.dimension, iterations, CHAINS], dtype=float).tobytes()
                )
                r.stdin.write(unconstrained(program, fit).tobytes())
                r.stdin.flush()
                answers = {}
                for method in ("normal", "warp3"):
                    log_constant, std_error, seconds = map(float, r.stdout.readline().split())
                    answers[method] = Answer(log_constant, std_error, sampling_seconds + seconds)
                yield answers


def nautilus(files: list[Path], seed: int, draws: int, normals: list[str]) -> Runs:
    """The likelihood is the density over the normals, so the evidence is the program's constant."""
    from nautilus import Sampler

    program = Program(*files)
    means, sds = np.array([normal.split(":") for normal in normals], dtype=float).T
    log_volume = float(np.log(np.sqrt(2 * np.pi) * sds).sum())

    def log_likelihoods(z: Array) -> Array:
        densities = [program.evaluate(point)[0] for point in means + sds * z]
        return np.asarray(densities + (z**2).sum(axis=1) / 2 + log_volume)

    for run_seed in count(seed):
        start = time.process_time()
        sampler = Sampler(
            special.ndtri,
            log_likelihoods,
            len(means),
            n_live=1000,
            n_networks=1,
            vectorized=True,
            seed=run_seed,
        )
        # Its authors advise discarding the exploration for an unbiased evidence.
        sampler.run(n_eff=draws, discard_exploration=True)
        yield {"nautilus": Answer(sampler.log_z, sampler.n_eff**-0.5, time.process_time() - start)}


def main() -> None:
    job = json.loads(sys.stdin.readline())
    with TemporaryDirectory() as folder:
        # The program comes as text, with its includes in place.
        program = Path(folder, "program.stan")
        program.write_text(job["target"]["program"]["text"])
        answer_job(job, [program, Path(job["target"]["data"]["path"])])


def answer_job(job: dict[str, Any], files: list[Path]) -> None:
    peer, *options = job["method"]["options"].split()
    seed, draws = job["seed"] // 2, job["method"]["draws"]
    runs = (
        nautilus(files, seed, draws, options)
        if peer == "nautilus"
        else bridgesampling(files, seed, draws, *options)
    )
    estimates: dict[str, object] = {}
    spent = 0.0
    for run, answers in enumerate(runs, 1):
        for name, answer in answers.items():
            stated = {"value": answer.log_constant, "std_error": answer.std_error}
            finite = {key: value for key, value in stated.items() if np.isfinite(value)}
            estimates[f"log_constant[{name},{run}]"] = finite if "value" in finite else None
            estimates[f"work_seconds[{name},{run}]"] = answer.seconds
        spent += max(answer.seconds for answer in answers.values())
        if run == MOST_RUNS or spent > (FIRST_RUN_SECONDS if run == 1 else BUDGET_SECONDS):
            break
    runs.close()
    json.dump({"estimates": estimates}, sys.stdout)


if __name__ == "__main__":
    main()
