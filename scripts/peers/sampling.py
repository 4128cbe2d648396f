"""Compares `adaptive-hmc` with Stan and nutpie on Stan programs.

sampling.py experiment [POSTERIOR_DATABASE]    prints the experiment
sampling.py ratios RESULTS                     prints the ratios that its results show
"""

import csv
import json
import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import stanli
from stan_nuts import read_data

SUITE = Path(__file__).resolve().parents[2] / "suite"
PEERS = ("stan", "nutpie", "nutpie-low-rank")
MEASURES = ("bulk/gradient", "tail/gradient", "bulk/second")
# A chain that stays in one mode has an effective size that means nothing.
SEVERAL_MODES = {"rainfall", "galaxies", "cement", "diets", "orthodont", "pima"}


def posteriors(database: Path | None) -> Iterator[tuple[str, Path, Path]]:
    with (SUITE / "truths.csv").open() as table:
        for row in csv.DictReader(table):
            if row["posterior"] not in SEVERAL_MODES:
                yield row["posterior"], SUITE / row["program"], SUITE / row["data"]
    if database is None:
        return
    for path in sorted(database.glob("posteriors/*.json")):
        entry = json.loads(path.read_text())
        if entry["reference_posterior_name"]:
            program = database / f"models/stan/{entry['model_name']}.stan"
            yield path.stem, program, database / f"data/data/{entry['data_name']}.json.zip"


def print_experiment(database: Path | None) -> None:
    print('name = "sampling"\nseed = 15\ntime_limit = 120')
    for label, program, data in posteriors(database):
        print(f'\n[[target]]\nlabel = "{label}"\nfamily = "stan"')
        print(f"program = {json.dumps(str(program))}\ndata = {json.dumps(str(data))}")
        # Both sides are judged on the parameters, which come first among the variables.
        count = len(stanli.Model(stan_file=str(program), data=read_data(data)).constrained_names)
        variables = ",".join(str(number + 1) for number in range(count))
        # The peers are not timed on diagnosing their draws, so a second job times ours without.
        for name, report in (("ours", "diagnostics"), ("ours-timed", "none")):
            print(f'\n[[method]]\nlabel = "{name}"\nname = "mcmc"\nsampler = "adaptive-hmc"\nreport = "{report}"')
            print(f'report_cost = true\nvariables = "{variables}"\nwhen = {{ target_label = "{label}" }}')
    for peer in PEERS:
        print(f'\n[[method]]\nlabel = "{peer}"\nname = "external"')
        print(f'command = ["python3", "-m", "stan_nuts"]\noptions = "{peer}"')


def read_results(folder: Path) -> dict[str, dict[str, dict[str, float]]]:
    """For each posterior and sampler, the value of each quantity."""
    with (folder / "timings.csv").open() as table:
        seconds = {row["job"]: float(row["cpu_seconds"]) for row in csv.DictReader(table)}
    results: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)
    with (folder / "estimates.csv").open() as table:
        for row in csv.DictReader(table):
            if row["value"]:
                job = results[row["target_label"]].setdefault(row["method_label"], {})
                job.setdefault("sampling_seconds", seconds[row["job"]])
                job[row["quantity"]] = float(row["value"])
    return results


def efficiencies(job: dict[str, float], timed: dict[str, float]) -> list[float]:
    bulk = job["min_ess_bulk"] / job["evaluations"]
    tail = min(value for name, value in job.items() if name.startswith("ess_tail[")) / job["evaluations"]
    return [bulk, tail, bulk * timed["evaluations"] / timed["sampling_seconds"]]


def print_ratios(folder: Path) -> None:
    print(f"{'ours over the best peer':48}", *(f"{measure:>14}" for measure in MEASURES))
    rows = []
    for posterior, jobs in read_results(folder).items():
        peers = [efficiencies(jobs[peer], jobs[peer]) for peer in PEERS if peer in jobs]
        if not (peers and "ours" in jobs and "ours-timed" in jobs):
            print(f"{posterior:48} only {', '.join(jobs)} finished")
            continue
        ours = efficiencies(jobs["ours"], jobs["ours-timed"])
        rows.append([own / max(theirs) for own, *theirs in zip(ours, *peers, strict=True)])
        print(f"{posterior:48}", *(f"{ratio:14.2f}" for ratio in rows[-1]))
    means = [statistics.geometric_mean(filter(math.isfinite, column)) for column in zip(*rows, strict=True)]
    print(f"{f'geometric mean of {len(rows)}':48}", *(f"{mean:14.2f}" for mean in means))


def main() -> None:
    match sys.argv[1:]:
        case ["experiment"]:
            print_experiment(None)
        case ["experiment", database]:
            print_experiment(Path(database).resolve())
        case ["ratios", folder]:
            print_ratios(Path(folder))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
