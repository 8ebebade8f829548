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
    shell:
        "python -m fleetx.study gather {params.study:q} {output:q} 2> {log:q}"


rule tables:
    input:
        runs=f"{OUT}/study.nc",
        paper="data/paper_averages.csv",
    output:
        report=f"{OUT}/report.html",
        summary=f"{OUT}/summary.md",
        tables=expand(
            f"{OUT}/tables/{{table}}.{{format}}",
            table=STUDY.table_names(),
            format=["csv", "md", "tex"],
        ),
    log:
        f"{OUT}/logs/tables.log",
    conda:
        "../envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m fleetx.study tables {input.runs:q} {input.paper:q} {output.report:q} 2> {log:q}"
