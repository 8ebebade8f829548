# Synthetic: 48 invented shops that buy dry, chilled and frozen goods.
customers: customers.csv
products:
  - {name: Dry}
  - {name: Chilled, max_weeks: 1, holding_cost: 20}
  - {name: Frozen, holding_cost: 15}
vehicle_types:
  - {name: box, capacity: 240, ownership_cost: 21000, km_cost: 0.6, compartments: {Dry: 240}}
  - {name: cold, capacity: 160, ownership_cost: 24000, km_cost: 0.7, compartments: {Chilled: 110, Frozen: 50}}
  - {name: reefer, capacity: 200, ownership_cost: 31000, km_cost: 0.8, compartments: {Dry: 140, Chilled: 60, Frozen: 20}}
holding_cost: 8
order_cost: 12
depot: {x: 0, y: 0}
detour_factor: 1.3
calendar: {every_weeks: [1, 2], daily: false, visits_per_week: [2]}
