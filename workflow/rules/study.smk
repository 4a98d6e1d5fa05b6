# What the rules of the rainfall study share.

from droughtatlas.config.study import AreaSettings

csv_tables = lambda *names: {name: f"<draft>/tables/{name}.csv" for name in names}
# The files in which the stages of the study hand on their results.
stages = lambda *names: {name: f"<work>/{name}.pickle" for name in names}
