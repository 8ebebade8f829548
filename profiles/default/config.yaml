# Snakemake reads this profile unasked, but only from this folder.
# A killed run resumes with the same command: results are written atomically, so no lock is needed.
rerun-incomplete: true
nolock: true
scheduler: greedy
# This also hides why a job failed, so each rule prints its own log then.
quiet: [rules, host]
