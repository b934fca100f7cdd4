"""Does a search find the true architecture? python -m benchmarks.search

Ten samples of Simulation 1 at ν = 4 (n = 1,000, seeds 0 to 9). Each is searched over K₁ and K₂
from 1 to 3 with default settings, once at the true r = (5, 2) and once with r left to the data.
The table counts the samples in which each criterion picks K = (2, 2).
"""

from collections import Counter

from rdmm.analysis import architecture_grid, search_architectures
from rdmm.analysis.selection.search import CRITERIA
from rdmm.data.designs import ARCHITECTURE, simulation_1

N_SAMPLES = 10
COMPONENTS = [range(1, 4), range(1, 4)]
GRIDS = {
    "(5, 2)": architecture_grid(COMPONENTS, [[r] for r in ARCHITECTURE.latent_dims]),
    "auto": architecture_grid(COMPONENTS),
}


def main() -> None:
    print("| r | Criterion | Finds (2, 2) | Other picks |\n| --- | --- | --- | --- |")
    for dims, grid in GRIDS.items():
        searches = [
            search_architectures(simulation_1(4, seed=seed).values, grid, random_state=seed)
            for seed in range(N_SAMPLES)
        ]
        for criterion, name in CRITERIA.items():
            picks = Counter(search.best_estimator(criterion).n_components for search in searches)
            hits = picks.pop(ARCHITECTURE.n_components, 0)
            others = ", ".join(f"{shape} in {count}" for shape, count in picks.most_common())
            print(f"| {dims} | {name} | {hits} of {N_SAMPLES} | {others or 'none'} |", flush=True)


if __name__ == "__main__":
    main()
