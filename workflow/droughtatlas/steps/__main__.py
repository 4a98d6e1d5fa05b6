"""Run one job: ``python -m droughtatlas.steps JOB.json``."""

import sys
from pathlib import Path

from droughtatlas.steps.runner import run_job

sys.exit(run_job(Path(sys.argv[1])))
