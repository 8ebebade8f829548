rule instance:
    output:
        aligned=f"{OUT}/instances/{{instance}}/aligned.yaml",
        staggered=f"{OUT}/instances/{{instance}}/staggered.yaml",
        customers=f"{OUT}/instances/{{instance}}/customers.csv",
    log:
        f"{OUT}/logs/instances/{{instance}}.log",
    localrule: True
    conda:
        "../envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        recipe=lambda wildcards: STUDY.recipe(wildcards.instance),
    shell:
        "python -m fleetx.study instance {params.recipe:q} {output:q} 2> {log:q}"
