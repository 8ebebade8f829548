import re

from fleetx.plan.provenance import digest_of
from fleetx.problem.options import usable_cores
from fleetx.study.jobs import Study, put_python_on_path
from fleetx.study.outputs import output_files
from fleetx.study.solver_options import hand_to_jobs

put_python_on_path()
STUDY = Study.checked_or_exit(config, check_solver=workflow.is_main_process)
OUT = STUDY.folder
hand_to_jobs(STUDY.config.solver_options)


onstart:
    # Time limits go by the clock, so a job that shares a core would end with a weaker bound, or none.
    if workflow.local_exec and workflow.cores > usable_cores():
        logger.warning(f"Jobs at once: {usable_cores()}, one for each core of this machine.")
        workflow.register_resource("_cores", usable_cores())
    # While it limits the rate of jobs, Snakemake 9 leaves a timer ticking for each finished one, and by
    # the end of the study they take a whole core. Its default of 100 jobs a second is no real limit.
    rate = workflow.scheduler.job_rate_limiter
    if rate and (rate.max_jobs, rate.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


wildcard_constraints:
    batch="|".join(map(re.escape, STUDY.batches)),
    method="[^/]+",


def in_batch(folder, file):
    return [f"{OUT}/{folder}/{prefix}{{batch}}/{file}" for prefix in STUDY.prefixes]


def recipes(wildcards):
    return [STUDY.recipe(name) for name in STUDY.batches[wildcards.batch]]


def options(wildcards):
    return STUDY.options(STUDY.batches[wildcards.batch][0], wildcards.method)


def code_digest(wildcards):
    return STUDY.code_digest(STUDY.batches[wildcards.batch][0], wildcards.method)


def problem_files(wildcards):
    names = STUDY.batches[wildcards.batch]
    files = [STUDY.problem_files(name, wildcards.method) for name in names]
    tables = [table for paths in files for table in paths[1:]]
    return {"problems": [paths[0] for paths in files], "tables": tables}


def compiled_search(wildcards):
    needed = STUDY.needs_compiling(wildcards.method)
    return [ancient(f"{OUT}/logs/compiled")] if needed else []
