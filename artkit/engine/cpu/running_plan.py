"""Factor a stencil for the running sums.

Across the first axis, offsets that share a profile along it form a group, summed once for each
plane. Along the first axis, the sum changes only where a profile does. A ball of radius 10 and
its inner ball of 8 take about 400 additions a cell this way, in place of 4,169.
"""

from dataclasses import dataclass

import numpy as np

from artkit.engine.rule import Stencil


@dataclass(frozen=True, eq=False)
class RunningPlan:
    """Groups of offsets, and batches of (group, delay) taps that share a weight.

    `group_ends` and `batch_ends` begin with 0 and mark off `offsets` and `taps`. Without a gain
    no group or batch covers more than 255 cells, so each is summed in bytes.
    """

    offsets: np.ndarray
    group_ends: np.ndarray
    taps: np.ndarray
    batch_ends: np.ndarray
    batch_weights: np.ndarray

    @property
    def groups(self) -> int:
        return len(self.group_ends) - 1


def plan_running_sums(stencil: Stencil) -> RunningPlan:
    most = 255 if stencil.gain is None else 2**31
    # Flipped, because a cell gathers from the side opposite to the one it sends to.
    steps = stencil.rims[:, ::-1, ::-1]
    by_profile: dict[bytes, list[tuple[int, int]]] = {}
    for y, x in np.argwhere(steps.any(axis=0)).tolist():
        by_profile.setdefault(steps[:, y, x].tobytes(), []).append((y, x))
    groups = [same[i : i + most] for same in by_profile.values() for i in range(0, len(same), most)]

    by_weight: dict[int, list[tuple[int, int]]] = {}
    for group, ((y, x), *_) in enumerate(groups):
        for delay in np.flatnonzero(steps[:, y, x]).tolist():
            by_weight.setdefault(int(steps[delay, y, x]), []).append((group, delay))
    taps: list[tuple[int, int]] = []
    starts, weights = [], []
    for weight, same in by_weight.items():
        covered = most
        for group, delay in same:
            if covered + len(groups[group]) > most:
                starts.append(len(taps))
                weights.append(weight)
                covered = 0
            taps.append((group, delay))
            covered += len(groups[group])

    return RunningPlan(
        offsets=np.array([offset for group in groups for offset in group], int).reshape(-1, 2),
        group_ends=np.cumsum([0, *map(len, groups)]),
        taps=np.array(taps, int).reshape(-1, 2),
        batch_ends=np.array([*starts, len(taps)]),
        batch_weights=np.array(weights, np.int64),
    )
