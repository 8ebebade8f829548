"""The linopy model in a user's hands. It shows the masks, and the user may edit it meanwhile."""

from typing import NamedTuple

import numpy as np
from linopy import Model, Variable


class Bounds(NamedTuple):
    """Of one variable, by label."""

    lower: np.ndarray
    upper: np.ndarray


class _Shown(NamedTuple):
    variable: Variable
    stated: Bounds
    masked: Bounds
    is_relaxed: bool
    """Whether the masks have relaxed it."""


class Mirror:
    def __init__(self, model: Model) -> None:
        self.model = model.copy()
        self._shown: dict[str, _Shown] = {}

    def show(self, name: str, masked: Bounds, is_relaxed: bool) -> None:
        """linopy can relax only a whole variable."""
        variable = self.model.variables[name]
        is_relaxed = is_relaxed and not variable.relaxed
        self._shown[name] = _Shown(variable, _bounds_of(variable), masked, is_relaxed)
        _set_bounds(variable, masked)
        if is_relaxed:
            variable.relax()

    def hide_masks(self) -> dict[str, np.ndarray]:
        """Leaves the model as the user has stated it.

        Returns booleans by variable and label: the entry still shows its mask, and was not edited.
        """
        unedited = {}
        for name, (variable, stated, masked, is_relaxed) in self._shown.items():
            if name not in self.model.variables or self.model.variables[name] is not variable:
                continue
            now = _bounds_of(variable)
            keeps_lower, keeps_upper = map(_is_same, now, masked)
            lower = np.where(keeps_lower, stated.lower, now.lower)
            upper = np.where(keeps_upper, stated.upper, now.upper)
            _set_bounds(variable, Bounds(lower, upper))
            was_made_whole = is_relaxed and not variable.relaxed
            unedited[name] = keeps_lower & keeps_upper & (not was_made_whole)
            if is_relaxed:
                variable.unrelax()
        self._shown.clear()
        return unedited


def _bounds_of(variable: Variable) -> Bounds:
    lower, upper = (
        side.broadcast_like(variable.labels).transpose(*variable.dims).values.astype(float)
        for side in (variable.lower, variable.upper)
    )
    return Bounds(lower, upper)


def _set_bounds(variable: Variable, bounds: Bounds) -> None:
    labels = variable.labels
    variable.update(lower=labels.copy(data=bounds.lower), upper=labels.copy(data=bounds.upper))


def _is_same(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.asarray((one == other) | (np.isnan(one) & np.isnan(other)))
