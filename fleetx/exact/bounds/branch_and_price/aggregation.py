"""Sorting customers into few enough groups for the bound's LP."""

import heapq

import numpy as np

from fleetx.exact.bounds.tuning import AGGREGATION


def group_customers(features: np.ndarray) -> tuple[list[np.ndarray], bool]:
    """Each group's customers, and whether the members of every group are identical.

    `features[customer]` are sums of money. The group whose spread would lose the bound most is
    cut in two, again and again.
    """
    kinds, kind_of = np.unique(features, axis=0, return_inverse=True)
    if len(kinds) <= AGGREGATION.most_exact_groups:
        return [np.flatnonzero(kind_of == kind) for kind in range(len(kinds))], True

    def entry(members: np.ndarray) -> tuple[float, int, int, np.ndarray]:
        loss = (features[members] - features[members].min(axis=0)).sum(axis=0)
        return -float(loss.max()), int(members[0]), int(loss.argmax()), members

    heap = [entry(np.arange(len(features)))]
    while len(heap) < AGGREGATION.merged_groups and heap[0][0] < 0:
        _, _, widest, members = heapq.heappop(heap)
        values = features[members, widest]
        low = values < np.clip(values.mean(), np.nextafter(values.min(), np.inf), values.max())
        heapq.heappush(heap, entry(members[low]))
        heapq.heappush(heap, entry(members[~low]))
    groups = [members for *_, members in heap]
    return sorted(groups, key=lambda members: features[members].min(axis=0).tolist()), False
