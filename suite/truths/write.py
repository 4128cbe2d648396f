"""Writes truths.csv, and the targets of suite.toml.

Usage: python3 write.py [POSTERIOR...], with numpy, scipy and stanli. Naming some keeps the other rows.
"""

import csv
import json
import re
import sys
from pathlib import Path

import marginals as m
import numpy as np
from densities import NormalInverseWishart
from posterior import Conjugate, Posterior, Quadrature
from program import Program, every_sign, independent, on_a_grid

LARGEST_MISMATCH = 1e-4

SUITE = [
    Posterior("schools-centred", Quadrature(m.schools, 1, [1]), 1 / 2, data="schools"),
    Posterior("schools-noncentred", Quadrature(m.schools, -1, [1]), 1 / 2, data="schools"),
    *(
        Posterior(f"{data}-{form}", Quadrature(m.groups, 1, [-1, 0.1]), 1 / 4, f"groups-{form}", data)
        for data in ("dyestuff", "dax", "thousand")
        for form in ("centred", "noncentred")
    ),
    Posterior("penicillin", Quadrature(m.penicillin, -3, [0.1, 0.7, -0.6]), 1 / 8),
    Posterior("pastes", Quadrature(m.pastes, 0, [1, 0.3, -0.2]), 1 / 8),
    Posterior("sleep", Quadrature(m.sleep, -4, [3, 2, 0.1, 3]), 1 / 8),
    Posterior("rats", Quadrature(m.rats, 0, [2, -0.7, 0.1, 2])),
    Posterior("nile", Quadrature(m.nile, -2, [3.6, 4.8]), 1 / 4),
    Posterior("new-haven", Quadrature(m.new_haven, 0, [2, -1, 0.1]), 1 / 2),
    Posterior("motorcycle", Quadrature(m.motorcycle, 0, [1.6, 4, 3]), 1 / 4),
    Posterior("may", Quadrature(m.may, 0, [1, 1.5, 1.5]), 1 / 2),
    Posterior("longley", Quadrature(m.longley, -1, [-1])),
    Posterior("sunspots", Quadrature(m.sunspots, -1, [3]), 1 / 2),
    Posterior("crime", Quadrature(m.crime, -2, [-1.5, -0.7]), 1 / 2),
    Posterior("seatbelts", Quadrature(m.seatbelts, 0, [5.4, -1e-5, -4, -0.1])),
    Posterior("herds", Quadrature(m.herds, 0, [-1.5, -0.5, -0.5], independent)),
    Posterior("bacteria", Quadrature(m.bacteria, 0, [3, -0.1, -1, 0.2], independent), 1 / 2),
    Posterior("aggression", Quadrature(m.aggression, -3, [0.5, -0.5, 0.3], independent)),
    Posterior("epilepsy", Quadrature(m.poisson_counts, 0, [1.8, 1, -0.3, -0.6], independent)),
    Posterior("ticks", Quadrature(m.poisson_counts, 0, [0.5, -2, 0.3], independent)),
    Posterior("laboratories", Quadrature(m.laboratories, 0, [0.4, -2, -2.5], independent)),
    Posterior("stackloss", Quadrature(m.stackloss, 0, [-40, 0.8, 0.8, -0.1, 0.8], stretched=True)),
    # The prior is gamma(2, 0.1), cut at 1.
    Posterior("newcomb", Quadrature(m.newcomb, 0, [27, 1.4, 0.5]), 1.1 * np.exp(-0.1) / 2),
    Posterior("attitude", Conjugate(NormalInverseWishart(np.full(7, 50.0), 0.1, 9, 100 * np.eye(7)))),
    Posterior("geyser", Quadrature(m.geyser, 0, [55, 3.2, 1.8, 1.8, -0.5], scatter=0.7), 1 / 2),
    Posterior("rainfall", Quadrature(m.rainfall, 0, [35, 35, 2, 0], scatter=5)),
    Posterior("galaxies", Quadrature(m.galaxies, 0, [10, 21, 33, 1, 0, 0], scatter=3, labels=3)),
    Posterior("cement", Quadrature(m.cement, 0, [1.5, 1.1, 0.9, 0.7, 1], every_sign)),
    Posterior("diets", Quadrature(m.diets, -1, [-0.4], on_a_grid), 1 / 2),
    Posterior("orthodont", Quadrature(m.orthodont, -2, [0, 0.4], scatter=1)),
    Posterior("pima", Quadrature(m.pima, 0, [0, 0, 0, -0.3], scatter=0.5)),
]


def solve(folder: Path, posterior: Posterior) -> dict[str, str]:
    """A row of truths.csv."""
    program_path = f"programs/{posterior.program or posterior.name}.stan"
    data_path = f"data/{posterior.data or posterior.name}.json"
    variables = json.loads((folder / data_path).read_text())
    data = {name: np.array(value, dtype=float) for name, value in variables.items()}
    program = Program(folder / program_path, folder / data_path)
    solution = posterior.route.solve(data, program)
    if not solution.mismatch < LARGEST_MISMATCH:
        raise ArithmeticError(f"{posterior.name}: the program's log density differs by {solution.mismatch}")
    return {
        "posterior": posterior.name,
        "program": program_path,
        "data": data_path,
        "parameters": str(program.dimension),
        "log_constant": f"{solution.log_constant:.5f}",
        "log_evidence": f"{solution.log_constant - np.log(posterior.prior_mass):.5f}",
        "refinement": f"{solution.refinement:.0e}",
        "mismatch": f"{solution.mismatch:.0e}",
    }


def write(folder: Path, suite: list[Posterior], names: list[str]) -> None:
    """Solves the posteriors in `names`, or all if there are none."""
    if unknown := set(names) - {posterior.name for posterior in suite}:
        sys.exit(f"no posterior is named {', '.join(sorted(unknown))}")
    table, experiment = folder / "truths.csv", folder / "suite.toml"
    kept = csv.DictReader(table.read_text().splitlines() if names and table.exists() else [])
    found = {row["posterior"]: row for row in kept}
    for posterior in suite:
        if posterior.name in names or not names:
            found[posterior.name] = solve(folder, posterior)
            print(*found[posterior.name].values(), flush=True)
    rows = [found[posterior.name] for posterior in suite if posterior.name in found]
    lines = [",".join(rows[0]), *(",".join(row.values()) for row in rows)]
    table.write_text("\n".join(lines) + "\n")
    target = (
        '  {{ label = "{posterior}", family = "stan", program = "{program}", data = "{data}", '
        "known_log_constant = {log_constant}, known_log_evidence = {log_evidence} }},\n"
    )
    targets = "target = [\n" + "".join(target.format(**row) for row in rows) + "]"
    experiment.write_text(re.sub(r"(?ms)^target = \[$.*?^\]", targets, experiment.read_text()))


if __name__ == "__main__":
    write(Path(__file__).resolve().parent.parent, SUITE, sys.argv[1:])
