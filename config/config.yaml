# The full study. Other files in this folder are overlays on it. docs/study.md explains each value.
# A key marked * may be a list, which becomes a dimension of study.nc.
name: full            # results go to <results>/<name>/<solver>/
results: results
solver: highs         # or gurobi, scip, cplex, or another that linopy can call
solver_options: {}    # passed on under the solver's own names
methods: [fo, pss, mip, exact, staggered]
seed: 0               # * of pss
problems: null        # a folder of your own problem files, to use in place of the instances below
extend: null          # * module:function, which adds your rows and costs to the model
batch: true           # a job takes one setting in all scenarios; or false, for a job for each run
seasons: null         # a peak, and vehicles for rent; see seasons.yaml

instances:            # † marks values that the paper does not publish, and that are ours
  customers: 40                               # *
  demand: {low: 80, high: 120}
  demand_seeds: [2022]                        # †  each is an independent repeat; see repeats.yaml
  scenarios:
    - {name: Sc1, demand_factor: 1.0, clusters: 1}
    - {name: Sc2, demand_factor: 1.0, clusters: 4}
    - {name: Sc3, demand_factor: 1.5, clusters: 1}
    - {name: Sc4, demand_factor: 1.5, clusters: 4}
  # The settings are the product of these four lists. The last varies fastest.
  holding_costs: [300, 600]
  ownership_premiums: [0.2, 0.4]              # A: what the large vehicle costs more to own
  stop_premiums: [0.2, 0.4]                   # R: what it costs more per stop
  capacities: [[7, 10], [14, 20], [21, 30]]   # †  small and large, or any number of types
  settings: null                              # or the numbers of the settings to run
  ownership_cost: 30000                       # †  of the small vehicle
  stop_cost: 7                                # †  of the small vehicle
  order_cost: 50
  trip_cost: 15                               # †
  max_stops: 6                                # †

mip: {time_limit: 5, formulation: tight}
fo: {groups: 4}                               # †* pss uses these groups too
pss:
  draws: 50                                   # *
  alphas: [0.1, 0.2]
  heuristics: []                              # see heuristics.yaml
  settings: null                              # or the numbers of the only settings that it runs on
subproblems: quick                            # * of fo and pss; or solver, as in the paper
exact: {time_limit: 60}
staggered: {time_limit: 3}                    # exact again, with free start weeks
