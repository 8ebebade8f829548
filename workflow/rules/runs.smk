# Once, so that parallel jobs don't each compile the search. Give it no params: where it is to be
# rerun, Snakemake no longer looks whether the jobs that wait for it are outdated.
rule compile_search:
    output:
        touch(f"{OUT}/logs/compiled"),
    log:
        f"{OUT}/logs/compile_search.log",
    priority: 1
    conda:
        "../envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    shell:
        "python -m fleetx.study compile 2> {log:q} || (cat {log:q} >&2; exit 1)"


# One core a job: the times in the tables are then one core's, and jobs fill the machine evenly.
rule solve:
    input:
        unpack(problem_files),
        compiled=compiled_search,
    output:
        in_batch("runs", "{method}.nc"),
    log:
        f"{OUT}/logs/runs/{{batch}}/{{method}}.log",
    benchmark:
        f"{OUT}/benchmarks/{{batch}}/{{method}}.tsv"
    conda:
        "../envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards: STUDY.megabytes(wildcards.method),
        runtime=lambda wildcards: STUDY.minutes(wildcards.method),
    params:
        options=options,
        code_digest=code_digest,
    shell:
        "python -m fleetx.study solve {input.problems:q} {params.options:q} {output:q} 2> {log:q} || (cat {log:q} >&2; exit 1)"
