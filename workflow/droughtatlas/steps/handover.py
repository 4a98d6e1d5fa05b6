"""Hand a job to the run's warm process (see `warm`). This must stay quick to import."""

import os
import socket
import sys

ADDRESS = "DROUGHTATLAS_WARM_SOCKET"
"""The environment variable in which a run tells its jobs where the warm process listens."""
STARTED, SUCCEEDED = b"s", b"0"


def hand_over(job_file: str) -> int | None:
    """The job's exit code, or None where no warm process has started it."""
    if ADDRESS not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as line:
        try:
            line.connect(os.environ[ADDRESS])
            socket.send_fds(
                line, [os.fsencode(job_file)], [sys.stdout.fileno(), sys.stderr.fileno()]
            )
            if line.recv(1) != STARTED:
                return None
        except OSError:
            return None
        return 0 if line.recv(1) == SUCCEEDED else 1
