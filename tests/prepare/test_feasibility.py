import pytest

from fleetx.prepare.prepared import prepare
from fleetx.runtime.errors import InfeasibleError
from tests.oracles.steady import make_problem

ONE_VAN = [{"name": "van", "capacity": 30, "ownership_cost": 1, "stop_cost": 1, "max_count": 1}]


@pytest.mark.parametrize(
    ("customers", "reason"),
    [
        ([{"annual_demand": 34 * 260}], "delivery to c0 is 34, and the largest vehicle carries 30"),
        ([{"annual_demand": 520, "max_quantity": 1}], "is 2, and its max_quantity is 1"),
        ([{"annual_demand": 1, "weekdays": ["Sun"]}], "suits c0, with weekdays Sun"),
        (
            [{"annual_demand": 3000, "weekdays": "Tue+Wed+Fri"}],
            r"needs 2 a week.*: give it visits_per_week 2, or add \[Tue, Fri\]",
        ),
        (
            [{"annual_demand": 2600, "max_quantity": 26, "day_sets": "Mon+Tue"}],
            r"c0 uses 40 in the longest gap .* on Mon\+Tue, and its max_quantity is 26\. Raise",
        ),
        (
            [{"annual_demand": 2600, "max_quantity": 26, "visits_per_week": 2}],
            "uses 30 .* It needs 3 a week: give it visits_per_week 3$",
        ),
        (
            [{"annual_demand": 2600, "max_quantity": 26, "weekdays": "Mon+Tue+Thu"}],
            "is 50, and its max_quantity is 26. It needs 3 a week",
        ),
        (
            [{"annual_demand": 52, "visits_per_week": 3, "weekdays": "Mon+Thu+Sat"}],
            "open on only 2 of the calendar's weekdays",
        ),
        ([{"annual_demand": 5000}] * 2, "10,000 units a year.*at most 7,800"),
        ([{"annual_demand": 1, "max_weeks": 1}] * 31, "1,612 stops a year.*allow 1,560"),
    ],
)
def test_the_reason_is_given(customers, reason):
    rows = [{"id": f"c{n}", **customer} for n, customer in enumerate(customers)]
    with pytest.raises(InfeasibleError, match=reason):
        prepare(make_problem(customers=rows, vehicle_types=ONE_VAN))
