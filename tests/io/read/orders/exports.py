"""Synthetic order lines, and the true demand that any export of them must give."""

import csv
import datetime
import io
import random
from collections import Counter
from itertools import groupby
from typing import NamedTuple

from tests.files import read_files

MONDAY = datetime.date(2025, 3, 3)
HEADER = ("Order", "Date", "Customer", "Product", "Quantity")
SHOPS = ("Deli", "All Saints", "Total Wine", "007", "Kiosk (2)", "Market")


class Line(NamedTuple):
    order: str
    date: datetime.date
    customer: str
    product: str
    quantity: float


def order_lines(seed, weeks=12, shops=SHOPS, largest=4):
    """Each shop orders on Mondays and Fridays. Small quantities often add up by chance."""
    draw, lines = random.Random(seed), []
    for number, day in enumerate(7 * week + day for week in range(weeks) for day in (0, 4)):
        for n, shop in enumerate(shops):
            head = f"S{number}-{n}", MONDAY + datetime.timedelta(day), shop
            products = ("Colgate Total", "Flour", "All purpose soap")[: draw.randint(1, 3)]
            lines += [Line(*head, product, draw.randint(1, largest)) for product in products]
    return lines


def true_demand(lines, weeks=12):
    units = Counter()
    for line in lines:
        units[line.customer] += line.quantity * 52 / weeks
    return dict(units)


def grouped(lines, field):
    return [(key, [*own]) for key, own in groupby(lines, lambda line: getattr(line, field))]


def total(lines):
    return sum(line.quantity for line in lines)


def as_csv(rows, header=HEADER):
    csv.writer(file := io.StringIO()).writerows([header, *rows])
    return file.getvalue()


def read_export(folder, rows, keys="", header=HEADER, more="", **tables):
    """`keys` go under `orders`."""
    keys = f"orders: {{file: orders.csv, {keys}}}\n{more}"
    return read_files(folder, keys, orders=as_csv(rows, header), **tables)


def demand_in(folder, rows, keys="", header=HEADER, **more):
    problem = read_export(folder, rows, keys, header, **more)
    return {customer.id: customer.annual_demand for customer in problem.customers}
