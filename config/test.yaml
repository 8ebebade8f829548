# The smallest study that runs every method, to test an installation.
name: test
instances:
  customers: 4
  settings: [3]
  scenarios: [{name: Sc2, demand_factor: 1, clusters: 2}]
fo: {groups: 2}
pss: {draws: 2, alphas: [0.1]}
staggered: {time_limit: 0.2}
