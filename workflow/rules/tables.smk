rule gather:
    input:
        STUDY.run_files(),
    output:
        f"{OUT}/study.nc",
    log:
        f"{OUT}/logs/gather.log",
    conda:
        "../envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        study=STUDY.as_json(),
        code_digest=digest_of("study/config.py", "study/design.py", "study/gather.py"),
    shell:
        "python -m fleetx.study gather {params.study:q} {output:q} 2> {log:q} || (cat {log:q} >&2; exit 1)"


rule tables:
    input:
        runs=f"{OUT}/study.nc",
        paper=["data/paper_runs.csv", "data/paper_vehicles.csv"],
    output:
        report=f"{OUT}/report.html",
        summary=f"{OUT}/summary.md",
        for_a_paper=[f"{OUT}/{file}" for file in output_files(STUDY.config)],
    log:
        f"{OUT}/logs/tables.log",
    conda:
        "../envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code_digest=digest_of("study/", "report/"),
    shell:
        "python -m fleetx.study tables {input.runs:q} {input.paper:q} {output.report:q} 2> {log:q} || (cat {log:q} >&2; exit 1)"
