"""Run one job: ``python -m droughtatlas.steps JOB.json``."""

import sys

from droughtatlas.steps.handover import hand_over

code = hand_over(sys.argv[1])
if code is None:
    from pathlib import Path

    from droughtatlas.steps.runner import run_job

    code = run_job(Path(sys.argv[1]))
sys.exit(code)
