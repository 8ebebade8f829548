# The paper's own conditions for the bound: the model as printed, and three hours an instance.
name: paper
mip: {time_limit: 10800, formulation: printed}
