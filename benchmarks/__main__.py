"""Print the figures of docs/performance.md: ``python -m benchmarks [PART ...]``."""

import argparse
import importlib
import logging
import os
import warnings

_RUNS = ("example", "chile", "large_network", "large_ensemble", "setup_and_tests")
PARTS = (*_RUNS, "regional", "spi", "generators", "areas", "systems", "reading")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}")
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    for part in sorted(parts, key=PARTS.index):
        module, function = ("runs", part) if part in _RUNS else (part, "compare")
        getattr(importlib.import_module(f"benchmarks.{module}"), function)()


if __name__ == "__main__":
    main()
