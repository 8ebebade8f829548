rule instance:
    output:
        aligned=in_batch("instances", "aligned.yaml"),
        staggered=in_batch("instances", "staggered.yaml"),
        customers=in_batch("instances", "customers.csv"),
    log:
        f"{OUT}/logs/instances/{{batch}}.log",
    localrule: True
    conda:
        "../envs/fleetx.yaml"
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        recipes=recipes,
        code_digest=digest_of("study/instances.py"),
    shell:
        "python -m fleetx.study instance {params.recipes:q} {output:q} 2> {log:q} || (cat {log:q} >&2; exit 1)"
