# Other heuristics within PSS, beside the paper's Phase I. With no name of its own, this adds to the
# full study and uses its runs. Your own goes in the list as module:function.
pss:
  heuristics: [phase-one, greedy, rounding]
