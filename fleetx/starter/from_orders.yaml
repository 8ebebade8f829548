# A starter problem with synthetic orders. Replace the numbers with your own.
# Use one currency and one unit of product (cases, pallets, kg) throughout.

# An export of order lines beside this file, as CSV, TSV or XLSX. Returns are negative.
orders: orders.csv
columns: {id: Shop, date: Date, quantity: Cases}   # your own headers

# Only for the customers' places and rules: a table with id, and lat, lon, weekdays or max_weeks.
# customers: customers.csv
# depot: {lat: 52.09, lon: 5.12}

# What you could own. ownership_cost is per year. With places, give km_cost in place of stop_cost.
vehicle_types:
  - {name: van, capacity: 60, ownership_cost: 14000, stop_cost: 9}
  - {name: truck, capacity: 160, ownership_cost: 23000, stop_cost: 13}

holding_cost: 25    # per unit held for a year
order_cost: 20      # per delivery
trip_cost: 40       # per trip from the depot
# fill_rate: 0.95   # the share of the units that must arrive on their day; 0.99 if not stated
# demand_scale: 1.1 # plan for a tenth more than was ordered
# today: today.csv  # the current plan,
# change_cost: 500  # and the cost of giving one customer other days

calendar:
  weekdays: [Mon, Tue, Wed, Thu, Fri]
  every_weeks: [1, 2]       # the weeks between deliveries that are on offer
  visits_per_week: [2, 3]   # and so many evenly spaced visits a week
