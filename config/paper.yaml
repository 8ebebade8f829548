# The paper's own conditions: the solver for each subproblem, and for the bound the model as printed
# with three hours an instance.
name: paper
batch: false
subproblems: solver
mip: {time_limit: 10800, formulation: printed}
