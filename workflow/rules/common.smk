import os
import sys

from fleetx.study.jobs import Study

# Jobs run `python`, which must be this one even where no environment is activated.
os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])

STUDY = Study.checked_or_exit(config, check_solver=workflow.is_main_process)
OUT = STUDY.folder


wildcard_constraints:
    instance="[^/]+",
    method="[^/]+",


def problem_files(wildcards):
    return STUDY.problem_files(wildcards.instance, wildcards.method)


def compiled_search(wildcards):
    needed = STUDY.needs_compiling(wildcards.method)
    return [ancient(f"{OUT}/logs/compiled")] if needed else []
