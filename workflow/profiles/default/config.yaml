# Local defaults for `snakemake`.
cores: all
scheduler: greedy # the jobs are few, and an integer program for each round only adds time
