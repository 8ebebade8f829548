"""The customers, and the clusters within which they may share a trip."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.services import Services


class Customers(NamedTuple):
    size: int
    """How many there are."""
    demand: np.ndarray
    """By customer: its annual demand."""
    loyalty: np.ndarray
    """By customer: its factor on the charge for territories. A large one goes where it fits."""
    cluster: np.ndarray
    """By customer: the number of its cluster."""
    members: np.ndarray
    """The customers, sorted by cluster."""
    members_start: np.ndarray
    """Cluster `c` has the customers `members[members_start[c]:members_start[c + 1]]`."""
    has_clusters: bool
    """Whether there is more than one cluster."""


def customers_of(services: Services) -> Customers:
    cluster = _clusters(services)
    sizes = np.bincount(cluster)
    return Customers(
        size=len(services),
        demand=services.demand,
        loyalty=np.minimum(services.demand.mean() / services.demand, 1) ** ANNEALING.loyalty,
        cluster=cluster.astype(np.int32),
        members=np.argsort(cluster, kind="stable"),
        members_start=starts_of(sizes),
        has_clusters=len(sizes) > 1,
    )


def starts_of(sizes: np.ndarray) -> np.ndarray:
    """Where each of these runs starts if they are laid end to end, and where the last ends."""
    return np.append(0, sizes.cumsum()).astype(np.uint32)


def _clusters(services: Services) -> np.ndarray:
    """One who may miss the `service_level` rides alone, and so is a cluster to itself."""
    if services.may_miss is None:
        return services.cluster
    apart = np.where(services.may_miss, len(services) + np.arange(len(services)), services.cluster)
    return np.unique(apart, return_inverse=True)[1]
