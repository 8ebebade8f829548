"""Aghazadeh and Ertogral's study: instances, then runs, then tables. See docs/study.md."""


configfile: "config/config.yaml"


include: "workflow/rules/common.smk"


rule all:
    input:
        summary=f"{OUT}/summary.md",
        report=f"{OUT}/report.html",
    log:
        f"{OUT}/logs/all.log",
    localrule: True
    conda:
        "workflow/envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=100,
        runtime=1,
    shell:
        "(cat {input.summary:q}; echo; echo The report is {input.report:q}) | tee {log:q}"


include: "workflow/rules/instances.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/tables.smk"
