# For a SLURM cluster with a shared file system; see docs/performance.md.
# Each rule states its own threads, memory and run time.
executor: slurm
jobs: 100
latency-wait: 60
scheduler: greedy
slurm-init-seconds-before-status-checks: 10
