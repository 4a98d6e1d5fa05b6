"""Print the tables of docs/validation.md: ``python -m validation [PART ...]``."""

import argparse
import importlib
import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

# Each part is a module with a function `report`. These give their synthetic networks for each case.
ON_KNOWN_TRUTH = {"coverage": 250, "design": 120, "low_rainfall": 400, "heterogeneity": 400}
ON_KNOWN_TRUTH |= {"intervals": 5, "trends": 200, "climate": 200}
ON_REAL_RECORDS = (
    *("patterns", "holdout", "dry_holdout", "updates", "outlook"),
    *("places", "heat", "climate_models"),
)


def main() -> None:
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    from droughtatlas import DataWarning

    warnings.simplefilter("ignore", DataWarning)
    known = [*ON_KNOWN_TRUTH, *ON_REAL_RECORDS]
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("parts", nargs="*", default=known, help=f"of {', '.join(known)}")
    parser.add_argument("--trials", type=int, help="synthetic networks for each case")
    parser.add_argument("--data", type=Path, default=os.environ.get("DROUGHTATLAS_TEST_DATA"))
    parser.add_argument("--cores", type=int, help="default: all")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(known):
        parser.error(f"there is no part {unknown.pop()}")
    with ProcessPoolExecutor(given.cores) as pool:
        for part in given.parts:
            report = importlib.import_module(f"validation.{part}").report
            if part in ON_KNOWN_TRUTH:
                print(report(given.trials or ON_KNOWN_TRUTH[part], pool), flush=True)
            elif given.data:
                print(report(given.data / "data", pool), flush=True)
            else:
                print(f"The part '{part}' needs real records: set DROUGHTATLAS_TEST_DATA.")


if __name__ == "__main__":
    main()
