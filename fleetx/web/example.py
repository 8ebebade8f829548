"""A synthetic distributor, to try the page on."""

import datetime

import numpy as np

from fleetx.io.atomic import draft_folder
from fleetx.io.tables.writing import Cells, write_csv
from fleetx.web.folder import Folder

SHOPS = 90
WEEKS = 12
DEPOT = (52.09, 5.6)
MONDAY = datetime.date(2025, 9, 1)
PROBLEM = """\
# Synthetic: {count} invented shops, and their orders of {weeks} weeks.
orders: {orders}
customers: {shops}
columns: {{id: Shop, quantity: Cases}}
depot: {{lat: {lat}, lon: {lon}}}
vehicle_types:
  - {{name: van, capacity: 200, ownership_cost: 14000, km_cost: 0.45, max_hours: 8}}
  - {{name: truck, capacity: 420, ownership_cost: 24000, km_cost: 0.7, max_hours: 8}}
holding_cost: 30
order_cost: 12
detour_factor: 1.3
speed: 45
service_minutes: 35
calendar: {{every_weeks: [1, 2], daily: false, day_sets: [[Mon, Thu], [Tue, Fri]]}}
"""


def write_example(folder: Folder) -> str:
    """Writes its tables, and returns the text of its problem."""
    random = np.random.default_rng(1)
    names = [f"Shop {n:02}" for n in range(1, SHOPS + 1)]
    towns = random.normal(0, 0.13, (9, 2))
    places = DEPOT + (random.choice(towns, SHOPS) + random.normal(0, 0.03, (SHOPS, 2))) * (1, 1.6)
    shops: list[Cells] = [
        ("Shop", "lat", "lon"),
        *zip(names, *places.round(4).T.tolist(), strict=True),
    ]
    sizes = random.lognormal(3.4, 0.5, SHOPS)
    weekdays = random.integers(5, size=SHOPS).tolist()
    orders: list[Cells] = [("Date", "Shop", "Cases")]
    for day in range(7 * WEEKS):
        date = str(MONDAY + datetime.timedelta(day))
        for shop in (n for n in range(SHOPS) if weekdays[n] == day % 7):
            orders.append((date, names[shop], 1 + int(random.poisson(sizes[shop]))))
    files = {}
    with draft_folder(folder.root) as stage:
        for name, rows in ("shops", shops), ("orders", orders):
            draft = stage / f"{name}.csv"
            write_csv(draft, rows)
            files[name] = folder.keep(draft, draft.name)
    return PROBLEM.format(count=SHOPS, weeks=WEEKS, lat=DEPOT[0], lon=DEPOT[1], **files)
