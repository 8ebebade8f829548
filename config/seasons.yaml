# A summer peak and vehicles for rent: the paper's future work, on a cut of its instances.
name: seasons
seasons:
  first_week: 25
  weeks: 12
  peaks: [1.5, 2, 3]              # the peak's weekly demand over the usual
  rental_prices: [1.25, 2.5, 4]   # a week's rent over a week's share of owning
instances:
  settings: [1]
  scenarios:
    - {name: Sc1, demand_factor: 1.0, clusters: 1}
    - {name: Sc2, demand_factor: 1.0, clusters: 4}
pss: {draws: 8, alphas: [0.1]}
exact: {time_limit: 30}
