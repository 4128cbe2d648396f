"""The log of prior times likelihood for the radiata pine regression, with every constant."""

import csv
import json
import sys
from math import lgamma, log, pi
from statistics import fmean

with open(sys.argv[1], newline="") as file:
    PINES = [(float(row["x"]), float(row["y"])) for row in csv.DictReader(file)]
CENTRE = fmean(x for x, _ in PINES)


def log_normal(value: float, mean: float, precision: float) -> float:
    return 0.5 * (log(precision / (2 * pi)) - precision * (value - mean) ** 2)


def log_density(alpha: float, beta: float, tau: float) -> float:
    prior = 3 * log(180000) - lgamma(3) + 2 * log(tau) - 180000 * tau
    prior += log_normal(alpha, 3000, 0.06 * tau) + log_normal(beta, 185, 6 * tau)
    return prior + sum(log_normal(y, alpha + beta * (x - CENTRE), tau) for x, y in PINES)


for line in sys.stdin:
    batch = json.loads(line)
    logs = [log_density(**dict(zip(batch["variables"], point))) for point in batch["points"]]
    print(json.dumps(logs), flush=True)
