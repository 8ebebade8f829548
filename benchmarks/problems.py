"""The problems that are measured."""

from pathlib import Path

import numpy as np
import yaml

from fleetx.core.problem import Problem
from fleetx.study.config import Config
from fleetx.study.instances import problem_of, recipe_of

CONFIG = Path(__file__).parent.parent / "config" / "config.yaml"


def study_problems(seed: int | None = None, stagger: bool = False) -> dict[str, Problem]:
    """The study's instances, under names such as `Sc1-02`, with its demands or another seed's."""
    instances = Config.model_validate(yaml.safe_load(CONFIG.read_text(encoding="utf-8"))).instances
    seed = instances.demand_seeds[0] if seed is None else seed
    return {
        f"{scenario.name}-{number:02}": problem_of(
            recipe_of(instances, scenario, setting, seed), stagger
        )
        for scenario in instances.scenarios
        for number, setting in instances.chosen_settings().items()
    }


def synthetic(
    customers: int, stagger: bool, routed: bool = False, cluster_size: int | None = None
) -> Problem:
    """The study's setting 2 with skewed real-valued demands, scattered over 100 by 100 km."""
    random = np.random.default_rng(customers)
    demands = random.lognormal(4.4, 0.6, customers).clip(5, 1000)
    places = random.uniform(0, 100, (customers, 2))
    fields = study_problems(stagger=stagger)["Sc1-02"].model_dump()
    fields["customers"] = [
        {"id": f"c{n}", "annual_demand": demand} | ({"x": x, "y": y} if routed else {})
        for n, (demand, (x, y)) in enumerate(zip(demands, places, strict=True))
    ]
    if cluster_size:
        for n, customer in enumerate(fields["customers"]):
            customer["cluster"] = f"z{n // cluster_size}"
    if routed:
        fields["depot"] = {"x": 50, "y": 50}
        for kind in fields["vehicle_types"]:
            kind["km_cost"], kind["stop_cost"] = kind["stop_cost"] / 10, None
    return Problem.model_validate(fields)


def with_days(customers: int) -> Problem:
    """The same by the kilometre, with nine-hour days, and windows for two customers in three."""
    fields = synthetic(customers, stagger=True, routed=True).model_dump()
    windows = [("8:00", "12:00"), ("12:00", "17:00"), (None, None)]
    for n, customer in enumerate(fields["customers"]):
        customer["opens"], customer["closes"] = windows[n % 3]
    for kind in fields["vehicle_types"]:
        kind |= {"max_hours": 9, "max_trips": 2, "reload_minutes": 30}
    return Problem.model_validate(fields | {"speed": 50, "service_minutes": 20})
