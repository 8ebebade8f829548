# A starter problem with synthetic data. Replace the numbers with your own.
# Use one currency and one unit of product (cases, pallets, kg) throughout.

# A CSV, TSV or XLSX file beside this one. It needs the columns id and annual_demand.
# These are optional, and an empty cell means no rule:
#   weekdays       the days on which the customer takes deliveries, as in Mon+Wed
#   max_weeks      the most weeks between deliveries (shelf life)
#   max_quantity   the storage space: it must last from one delivery to the next
#   cluster        customers of different clusters never share a trip
#   opens, closes  when a delivery may start, as in 8:00 and 11:30
#   opening_hours  the same by weekday, as in Mon-Fri 8-12, 2-6pm; Sat 8-12
#   holding_cost, order_cost, service_minutes   the customer's own values
#   lat and lon, or x and y in km
customers: customers.csv

# To keep your own headers, name them:
# columns: {id: Shop, annual_demand: Cases a year}

# The vehicles that you could own. ownership_cost is per year, and max_hours is the longest day.
# With coordinates and a depot, give km_cost in place of stop_cost.
# Add min_count for those that you own already, and break_minutes with break_after_hours for breaks.
vehicle_types:
  - {name: van, capacity: 60, ownership_cost: 14000, stop_cost: 9, max_hours: 8}
  - {name: truck, capacity: 140, ownership_cost: 23000, stop_cost: 13, max_hours: 8, max_count: 2}

holding_cost: 25    # per unit held for a year
order_cost: 20      # per delivery
trip_cost: 40       # per trip from the depot
max_stops: 8        # per trip; leave it out for no limit
service_minutes: 45 # per stop; with no depot below, count the drive to it too
# carrier: {delivery_cost: 45, unit_cost: 1.5, max_quantity: 25}

calendar:
  weekdays: [Mon, Tue, Wed, Thu, Fri]
  every_weeks: [1, 2, 3, 4]   # the intervals on offer, up to 13
  daily: true                 # whether a customer may be served on every weekday
  stagger: true               # whether a two-weekly delivery may start in week 1 or 2, and so on
  visits_per_week: [2, 3]     # so many evenly spaced visits a week are on offer too
  # day_sets: [[Mon, Thu]]    # further patterns that repeat every week

# depot: {lat: 52.09, lon: 5.12}
# detour_factor: 1.3          # road kilometres per straight-line kilometre
# speed: 40                   # km/h, so that driving counts towards max_hours
# roads: city.osm.pbf         # an extract of OpenStreetMap, in place of those two
