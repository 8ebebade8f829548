# Synthetic: 60 invented shops, with travel priced by the kilometre.
# today.csv serves each shop weekly, in the order of a sweep around the depot.
customers: customers.csv
vehicle_types: vehicles.csv
holding_cost: 12
order_cost: 20
trip_cost: 40
max_stops: 10
depot: {lat: 52.09, lon: 5.6}
detour_factor: 1.3
speed: 50
service_minutes: 20
