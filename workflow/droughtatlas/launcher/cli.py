"""The ``droughtatlas`` command."""
