"""Print the tables of docs/validation.md: ``python -m validation [PART ...]``."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def main() -> None:
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    from validation import coverage, heterogeneity, holdout

    known = ("coverage", "heterogeneity", "holdout")
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("parts", nargs="*", default=known, help=f"of {', '.join(known)}")
    parser.add_argument("--trials", type=int, default=400, help="synthetic networks for each case")
    parser.add_argument("--data", type=Path, default=os.environ.get("DROUGHTATLAS_TEST_DATA"))
    given = parser.parse_args()
    if unknown := set(given.parts) - set(known):
        parser.error(f"there is no part {unknown.pop()}")
    with ProcessPoolExecutor() as pool:
        if "coverage" in given.parts:
            print(coverage.report(given.trials, pool), flush=True)
        if "heterogeneity" in given.parts:
            print(heterogeneity.report(given.trials, pool), flush=True)
        if "holdout" in given.parts and given.data:
            print(holdout.report(given.data / "data", pool))
        elif "holdout" in given.parts:
            print("The hold-out test needs real records: set DROUGHTATLAS_TEST_DATA.")


if __name__ == "__main__":
    main()
