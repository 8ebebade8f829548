# The paper's own algorithm, which hands each subproblem to the solver, beside our quick variant.
# Its PSS takes up to 40 minutes an instance, so that runs on two settings of each scenario.
name: replication
methods: [fo, pss, exact]
subproblems: [quick, solver]
pss:
  alphas: [0.1]
  settings: [2, 15]
