from fleetx.study.jobs import Study, put_python_on_path

put_python_on_path()
STUDY = Study.checked_or_exit(config, check_solver=workflow.is_main_process)
OUT = STUDY.folder

# Snakemake 9 leaves a timer ticking for each finished job while it limits the rate of jobs, and by
# the end of the study they take a whole core. Its default of 100 jobs a second is no real limit.
rate = workflow.scheduling_settings and workflow.scheduling_settings.max_jobs_per_timespan
if rate and (rate.max_jobs, rate.timespan) == (100, 1):
    workflow.scheduling_settings.max_jobs_per_timespan = None


wildcard_constraints:
    instance="[^/]+",
    method="[^/]+",


def problem_files(wildcards):
    return STUDY.problem_files(wildcards.instance, wildcards.method)


def compiled_search(wildcards):
    needed = STUDY.needs_compiling(wildcards.method)
    return [ancient(f"{OUT}/logs/compiled")] if needed else []
