"""The rainfall study, stage by stage. The workflow, `check` and `analyse` all call these.

A stage takes the results of earlier stages and its settings. It returns its tables by the names
of their files, and its notices.
"""
