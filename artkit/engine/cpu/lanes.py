"""The memory layout that lets the CPU kernels work on many cells at once.

Rows are padded to whole vectors, and a kernel sees an array as a list of those.

LLVM unrolls a `range` up to eight times. For a short loop that is slower, and every process pays
for the code as it loads the kernel. So short loops are a `while`.
"""

WIDE = 64  # Lanes in the running sums, which work on bytes.
PIECE = 16  # Lanes in a piece of a stamp.
BLOCK = 32  # Lanes in decisions.
SLIDE_BLOCKS = 4  # That slide down a tile abreast.
TILE = 8  # Rows of one block that go stale, and are decided, together.
PACKED_ROWS, PACKED_WORDS = 8, 16  # Cells in a word of a packed stamp, and words in a piece.
X_SHIFT, Y_MASK = 10, 511  # A listed flip is its x, its row in its slab, and a bit of new state.


def lanes_for(width: int) -> int:
    """In the running sums. A long row has little to waste, so it takes twice as many at once."""
    return 2 * WIDE if width >= 12 * WIDE else WIDE


def pitch(width: int, margin: int = 0) -> int:
    """A row's length in memory. An odd number of vectors spreads rows over the cache's sets."""
    lanes = lanes_for(width)
    return (-(-(width + margin) // lanes) | 1) * lanes


def slab_rows(shape: tuple[int, ...]) -> int:
    """Rows of one plane that share a list of flips, and take their stamps together."""
    return min(shape[-2], Y_MASK + 1 if len(shape) == 3 else 64)
