# snakemake --profile workflow/profiles/slurm
# docs/study.md has the flags for a partition, an account, or a cluster with no accounting.
executor: slurm
jobs: 200
local-cores: 2
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
