# Snakemake reads this profile unasked, but only from this folder.
# A killed run resumes with the same command: results are written atomically, so no lock is needed.
rerun-incomplete: true
nolock: true
scheduler: greedy
show-failed-logs: true
quiet: [rules, host]
