"""Fit a few cubic Bezier curves through the many points of traced lines, all lines at once."""

import numpy as np

_CORNER = np.cos(np.radians(38))
_ROUNDS = 24


def _unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None])


def fit_curves(
    lines: list[np.ndarray], closed: bool, tolerance: float, size: tuple[float, float]
) -> list[np.ndarray]:
    """For each line, its curves as (start, handle, handle, end), within `tolerance` of it.

    A curve follows the line's own direction at both ends, so curves join smoothly, but for
    corners and where a line meets the edge of the drawing. The worst point of each curve that
    strays becomes a new joint, until none strays.
    """
    lines = [np.concatenate([line, line[:1]]) if closed else line for line in lines]
    lines = [line[np.append(True, np.diff(line, axis=0).any(axis=1))] for line in lines]
    lines = [line for line in lines if len(line) > 1]
    if not lines:
        return []
    points = np.concatenate(lines)
    lasts = np.cumsum([len(line) for line in lines]) - 1
    firsts = np.append(0, lasts[:-1] + 1)
    ahead = np.diff(points, axis=0, append=points[-1:])
    ahead[lasts] = ahead[firsts if closed else lasts - 1]
    behind = np.roll(ahead, 1, axis=0)
    behind[firsts] = ahead[lasts - 1 if closed else firsts]
    travelled = np.cumsum(np.hypot(*behind.T))

    on_edge = (np.isclose(points, 0, atol=1e-9) | np.isclose(points, size, 0, 1e-9)).any(axis=1)
    corner = (_unit(ahead) * _unit(behind)).sum(axis=1) < _CORNER
    corner |= on_edge & ~(np.roll(on_edge, 1) & np.roll(on_edge, -1))
    leaving = _unit(np.where(corner[:, None], ahead, ahead + behind))
    arriving = _unit(np.where(corner[:, None], behind, ahead + behind))
    joint = corner.copy()
    joint[firsts] = joint[lasts] = True

    for attempt in range(_ROUNDS + 1):
        joints = np.flatnonzero(joint)
        start, end = joints[:-1], joints[1:]
        length = travelled[end] - travelled[start]
        # On a circle's arc, the handles are longer than a third of it by this much.
        bend = np.arccos(np.clip((leaving[start] * arriving[end]).sum(axis=1), -1, 1))
        handle = (length / 3 * (1 + bend**2 / 48))[:, None]
        controls = (points[start] + handle * leaving[start], points[end] - handle * arriving[end])
        curves = np.stack([points[start], *controls, points[end]], axis=1)
        if attempt == _ROUNDS:
            break
        which = np.minimum(np.cumsum(joint) - 1, len(start) - 1)
        t = ((travelled - travelled[start][which]) / np.maximum(length[which], 1e-12))[:, None]
        a, b, c, d = curves[which].transpose(1, 0, 2)
        miss = (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d - points
        sideways = np.abs(miss[:, 0] * leaving[:, 1] - miss[:, 1] * leaving[:, 0])
        error = np.maximum(sideways, np.hypot(*miss.T) / 4) * ~joint
        worst = (error > tolerance) & (error == np.maximum.reduceat(error, start)[which])
        if not worst.any():
            break
        joint |= worst
    real = ~np.isin(start, lasts)
    return np.split(curves[real], np.searchsorted(start[real], firsts[1:]))
