"""The two predictors of Skrodzki, Reitebuch and Zimmermann (2020), scored against our classes.

The labels here are computed by `classify`. They are not the paper's, which people gave by eye.
"""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from artkit.analysis.structure import CLASSES

FOLDS = 5


def _by_thresholds(features: np.ndarray, labels: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """Between each two neighboring classes, the volume that parts them with the fewest errors."""
    present, cuts = np.unique(labels), []
    for lower, upper in pairwise(present):
        below, above = (np.sort(features[labels == each, 0]) for each in (lower, upper))
        volumes = np.unique(np.concatenate([below, above]))
        options = np.append((volumes[:-1] + volumes[1:]) / 2, volumes[-1])
        errors = np.searchsorted(above, options) - np.searchsorted(below, options)
        cuts.append(options[errors.argmin()])
    return np.asarray(
        present[np.searchsorted(np.maximum.accumulate(cuts or [np.inf]), asked[:, 0])]
    )


def _by_neighbor(features: np.ndarray, labels: np.ndarray, asked: np.ndarray) -> np.ndarray:
    spans = np.maximum(np.ptp(features, axis=0), 1e-12)
    return np.asarray(labels[KDTree(features / spans).query(asked / spans)[1]])


def score(volumes: np.ndarray, r1: np.ndarray, labels: np.ndarray) -> dict[str, dict[str, float]]:
    """Each predictor's share of errors over five folds, in all and for each class.

    `labels` index `CLASSES`. Blank volumes are left out, as in the paper.
    """
    kept = (labels > 0) & (labels < len(CLASSES) - 1)
    features, labels = np.column_stack([volumes, r1])[kept], labels[kept].astype(int)
    if len(labels) < 2 * FOLDS:
        return {}
    # Shuffled, then dealt out class by class, so that each fold has its share of each.
    order = np.lexsort((np.random.PCG64(0).random_raw(len(labels)), labels))
    fold = np.argsort(order) % FOLDS
    scores = {}
    for name, predict in (
        ("volume thresholds", _by_thresholds),
        ("nearest neighbor", _by_neighbor),
    ):
        wrong = np.zeros(len(labels), bool)
        for held in (fold == each for each in range(FOLDS)):
            wrong[held] = predict(features[~held], labels[~held], features[held]) != labels[held]
        groups = {"all": wrong} | {
            CLASSES[each]: wrong[labels == each] for each in np.unique(labels)
        }
        scores[name] = {group: round(float(errors.mean()), 4) for group, errors in groups.items()}
    return scores
