# Local defaults, which `droughtatlas run` picks up. Options on the command line win.
cores: all
scheduler: greedy # the jobs are few, and an integer program for each round only adds time
