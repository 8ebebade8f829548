# A small cut of all four scenarios, for a first look.
name: quick
instances:
  settings: [2, 15]
mip: {time_limit: 4}
pss: {draws: 4}
staggered: {time_limit: 1}
