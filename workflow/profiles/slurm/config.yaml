# snakemake --profile workflow/profiles/slurm
# Add `--default-resources slurm_partition=NAME slurm_account=NAME` if your cluster needs them.
executor: slurm
jobs: 200
local-cores: 2
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
