"""``python -m droughtatlas``, for where the command is not on the path."""

import sys

from droughtatlas.launcher.cli import main

sys.exit(main())
