# Independent repeats, for the verdicts. Each has its own demands and its own perturbations.
name: repeats
methods: [fo, pss, exact]
instances:
  demand_seeds: [2023, 2024, 2025]
