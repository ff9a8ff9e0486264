"""Other ways to take the first ten steps, on sizes that the slow ones can manage."""

import numpy as np
from scipy import ndimage

import artkit
from artkit.compute import runtime
from artkit.compute.runtime import Array, ti
from benchmarks import baseline
from benchmarks.engine import CUBE, TILE, start_of
from benchmarks.timing import row, table, timed


@ti.kernel
def _slide_kernel(wide: Array, whole: Array, rim: Array, starts: Array, sums: Array, width: int):
    # The 2020 paper's method: sum the whole kernel at the start of each row, and from there on
    # visit only the cells that enter or leave it. Rows are shared out among the threads.
    ti.loop_config(block_dim=8)
    for line in range(starts.shape[0]):
        total = 0
        for tap in range(whole.shape[0] // 2):
            total += whole[2 * tap + 1] * wide[starts[line] + whole[2 * tap]]
        sums[line * width] = total
        for x in range(1, width):
            for tap in range(rim.shape[0] // 2):
                total += rim[2 * tap + 1] * wide[starts[line] + x - 1 + rim[2 * tap]]
            sums[line * width + x] = total


def sliding_kernel(weights, shape):
    reach = len(weights) // 2
    wide_shape = [side + 2 * reach for side in shape]

    def taps(values):
        spots = np.ravel_multi_index(np.nonzero(values), wide_shape)
        return np.column_stack([spots, values[values != 0]]).astype(np.int32).ravel()

    whole, rim = taps(weights), taps(-np.diff(weights, prepend=0, append=0))
    starts = np.ravel_multi_index(np.indices((*shape[:-1], 1)), wide_shape).astype(np.int32).ravel()

    def sums(cells):
        found = np.empty(shape, np.int32)
        wide = np.pad(cells, reach, "wrap").view(np.uint8).ravel()
        _slide_kernel(wide, whole, rim, starts, found.ravel(), shape[-1])
        return found

    return sums


def opencv(weights, shape):
    import cv2

    reach, weights = len(weights) // 2, weights.astype(np.float32)

    def sums(cells):
        wide = cv2.copyMakeBorder(cells.view(np.uint8), *[reach] * 4, cv2.BORDER_WRAP)
        return cv2.filter2D(wide.astype(np.float32), -1, weights)[reach:-reach, reach:-reach]

    return sums


def convolve(weights, shape):
    return lambda cells: ndimage.convolve(cells.astype(np.int32), weights, mode="wrap")


def compare(name, keys, rivals):
    recipe = artkit.load(keys, steps=10)
    start = start_of(recipe)
    ours, pattern = timed(lambda: artkit.grow(recipe, "cpu"), 5)
    inner, ring = baseline.kernel_parts(start.ndim, recipe.r1, recipe.r2)
    plus, minus = baseline.whole_weights(recipe.w2)
    methods = {"FFT": baseline.fft_sums(start.shape, inner, ring, recipe.w2)}
    methods |= {rival.__name__: rival(plus * inner + minus * ring, start.shape) for rival in rivals}
    for method, sums in methods.items():
        repeats = 1 if method == "convolve" else 3
        theirs, (cells, _) = timed(lambda sums=sums: baseline.loop(start, sums, 10), repeats)
        assert np.array_equal(cells, pattern.cells), method
        row(name, method, ours, theirs, theirs / ours)


def main():
    runtime.start("cpu")
    table("Ten steps", "Beside", "artkit, s", "It, s", "Ratio")
    compare(
        "2048², 2.3/6.01",
        TILE | {"r1": 2.3, "r2": 6.01, "w2": -0.28},
        (opencv, sliding_kernel, convolve),
    )
    compare("2048², 14/20", TILE, (opencv, sliding_kernel))
    compare("48³, 8/10", CUBE | {"size": [48] * 3}, (sliding_kernel, convolve))
    compare("128³, 8/10", CUBE, (sliding_kernel,))
