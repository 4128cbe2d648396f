"""Writes simulated-bursts.csv: 745 made-up bursts from the mixture in Table 1 of Berger's lecture.

The components are that table's estimates under the base-model prior. The lecture gives no
measurement errors, so these are log-normal, with a median of 0.1.

    python3 experiments/jump/simulate_bursts.py > experiments/data/simulated-bursts.csv
"""

import math
import random
from typing import NamedTuple


class Component(NamedTuple):
    weight: float
    means: tuple[float, float]
    sds: tuple[float, float]
    correlation: float


COMPONENTS = [
    Component(0.24, (-0.85, 1.61), (1.04, 0.50), -0.03),
    Component(0.76, (3.31, 0.95), (1.10, 0.49), 0.01),
]


def burst(generator: random.Random) -> list[float]:
    """Each coordinate as measured, followed by its standard error."""
    [component] = generator.choices(COMPONENTS, [each.weight for each in COMPONENTS])
    first, other, rho = generator.gauss(), generator.gauss(), component.correlation
    deviations = (first, rho * first + math.sqrt(1 - rho * rho) * other)
    row = []
    for mean, sd, deviation in zip(component.means, component.sds, deviations):
        error = 0.1 * math.exp(generator.gauss())
        row += [mean + sd * deviation + error * generator.gauss(), error]
    return row


def main() -> None:
    generator = random.Random(2001)
    print("log_t90,log_t90_err,log_hr,log_hr_err")
    for _ in range(745):
        print(",".join(f"{value:.3f}" for value in burst(generator)))


if __name__ == "__main__":
    main()
