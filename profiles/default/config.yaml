# Defaults for `snakemake` and `droughtatlas run`.
cores: all
keep-going: true # a stage that fails does not hold up the others
rerun-incomplete: true
nolock: true # the workflow takes a lock of its own, which ends with a run that is killed
logger: droughtatlas # add -p for Snakemake's own record of each job
scheduler: greedy # the jobs are few, and an integer program for each round only adds time
