"""Every method, and every hand-over between two, gives the brute-force cells."""

import itertools
import pkgutil
from math import inf

import numpy as np
import pytest

from artkit.engine import fourier, fourier_error
from artkit.engine.cpu import cost
from artkit.engine.cpu.cost import Costs
from artkit.engine.cpu.relay import Relay
from artkit.engine.rule import Rule, Term
from artkit.errors import ArtkitError
from tests import reference

# Costs that leave the engine no choice.
METHODS = {
    "running": Costs(running=1, fourier=inf, flip=inf),
    "shared stamps": Costs(running=1e9, fourier=inf, flip=1e-3, worth_sharing=0),
    "stamps on one thread": Costs(running=1e9, fourier=inf, flip=1e-3, worth_sharing=inf),
}
PACKED = Costs(running=1e9, fourier=inf, flip=inf, worth_sharing=0, packed_flip=1e-3)
SHAPES = [
    (1, 1),
    (1, 37),
    (29, 1),
    (13, 17),
    (67, 131),
    (130, 64),
    (5, 7, 3),
    (9, 70, 35),
    (1, 4, 66),
]


def random_case(seed):
    """Any weights at all: lopsided, wider than the grid, narrow or wide sums, with maps or not."""
    random = np.random.default_rng(seed)
    shape = SHAPES[seed % len(SHAPES)]
    sides = 2 * random.integers(0, 9 if len(shape) == 2 else 4, len(shape)) + 1
    scale = [3, 30_000, 10**11][seed // len(SHAPES) % 3]
    levels = random.integers(-scale, scale + 1, 3)
    weights = random.choice([0, *levels], sides)
    weights[tuple(sides // 2)] = random.integers(0, 2) * 0.3 * np.abs(weights).sum()
    terms = [Term(weights)]
    threshold = np.full((1,) * len(shape), weights.sum() // 2)
    allowed = None
    if seed % 2:
        varies = [side if random.random() < 0.8 else 1 for side in shape]
        terms.append(
            Term(
                random.integers(0, 2, sides),
                random.integers(-scale, scale, varies) // 2 % 9999 - 5000 * (scale > 3),
            )
        )
        threshold = threshold + random.integers(-2, 3, shape)
        allowed = random.random(shape) < 0.95
    return Rule(shape, tuple(terms), threshold, bool(seed % 5), allowed), random.random(shape) < 0.5


def brute_force(rule, cells, steps):
    sends = [
        (
            tuple((spot - np.array(term.weights.shape) // 2)[::-1]),
            term.weights[tuple(spot)] * (1 if term.gain is None else term.gain),
        )
        for term in rule.terms
        for spot in np.argwhere(term.weights)
    ]
    found = [cells]
    mask = True if rule.allowed is None else rule.allowed
    for _ in range(steps):
        found.append(
            reference.update(
                found[-1], sends, rule.threshold, "keep" if rule.keep_ties else "off", mask
            )
        )
    return found


def check(stepper, rule, cells, steps=7, between=lambda: None):
    expected = np.array(brute_force(rule, cells, steps))
    flips = np.concatenate([np.zeros_like(expected[:1]), expected[1:] ^ expected[:-1]])
    stepper.load(cells)
    now = 0
    while now < steps:
        between()
        for row in stepper.advance(min(3, steps - now)):
            now += 1
            counts = [flips[now], flips[now] & expected[now], flips[now] & flips[now - 1]]
            assert row.tolist() == [part.sum() for part in counts]
        assert np.array_equal(stepper.cells(), expected[now])


def calls_of(path, monkeypatch):
    """A list that grows with each call of that function."""
    real, calls = pkgutil.resolve_name(path), []
    monkeypatch.setattr(path, lambda *arguments: calls.append(path) or real(*arguments))
    return calls


def cpu(rule, costs):
    from artkit.engine.cpu.stepper import CpuStepper

    return CpuStepper(rule, costs)


@pytest.mark.parametrize("method", METHODS)
def test_each_cpu_method(method):
    for seed in range(54):
        rule, cells = random_case(seed)
        check(cpu(rule, METHODS[method]), rule, cells)


def test_the_cases_cover_every_width_of_sum():
    assert {random_case(seed)[0].dtype.name for seed in range(54)} == {"int16", "int32", "int64"}


def test_the_fft_alone():
    for seed in range(54):
        rule, cells = random_case(seed)
        check(fourier.FourierStepper(rule), rule, cells)


def test_on_vulkan(vulkan):
    from artkit.engine.gpu import GpuStepper

    for seed in range(54):
        rule, cells = random_case(seed)
        check(GpuStepper(rule, vulkan), rule, cells, 4)


def test_long_loops_are_split_on_vulkan(vulkan):
    from artkit.engine.gpu import GpuStepper

    rule = Rule((65_536, 2), (Term(np.array([[1], [-3], [1], [2], [-1]])),), np.zeros((1, 1), int))
    check(GpuStepper(rule, vulkan), rule, np.random.default_rng(0).random(rule.shape) < 0.5, 2)


def settling(shape, r1, r2):
    squares = (np.indices((2 * r2 + 1,) * len(shape)) - r2) ** 2
    inner, outer = squares.sum(axis=0) <= r1 * r1, squares.sum(axis=0) <= r2 * r2
    weights = np.where(inner, (outer & ~inner).sum(), -inner.sum() * outer)
    return Rule(shape, (Term(weights),), np.zeros((1,) * len(shape), int))


@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(METHODS, 2)))
@pytest.mark.parametrize(
    "rule", [settling((139, 97), 4, 9), settling((20, 67, 33), 2, 4)], ids=["2D", "3D"]
)
def test_each_hand_over(first, second, rule):
    stepper = cpu(rule, METHODS[first])
    turns = itertools.cycle([first, first, second, second, first, second])

    def switch():
        stepper._costs = METHODS[next(turns)]

    check(stepper, rule, np.random.default_rng(1).random(rule.shape) < 0.5, 16, switch)


@pytest.mark.parametrize("method", ["shared stamps", "stamps on one thread"])
@pytest.mark.parametrize("shape", [(9, 70, 37), (5, 7, 131)])
def test_the_methods_for_few_flips_really_run(method, shape, monkeypatch):
    monkeypatch.setenv("ARTKIT_THREADS", "3")
    rule = settling(shape, 2, 4)
    stepper = cpu(rule, METHODS[method])
    fills = calls_of("artkit.engine.cpu.running_sums.RunningSums.fill", monkeypatch)
    check(stepper, rule, np.random.default_rng(1).random(rule.shape) < 0.5, 20)
    assert len(fills) <= 4


@pytest.mark.parametrize("seed", range(36))
def test_packed_stamps_with_any_weights(seed):
    random = np.random.default_rng(seed)
    shape = [(5, 7, 3), (9, 70, 35), (1, 4, 66), (3, 1, 1), (6, 33, 97), (2, 300, 9)][seed % 6]
    scale = [1, 3, 30, 30_000, 10**11, 2][seed // 6]
    sides = np.minimum(2 * random.integers(0, [3, 9, 22]) + 1, np.array(shape) - 1 | 1)
    weights = random.choice([0, scale, -scale, random.integers(-scale, scale)], sides)
    rule = Rule(shape, (Term(weights),), np.full((1, 1, 1), weights.sum() // 2), bool(seed % 5))
    assert cost.can_pack(rule)
    check(cpu(rule, PACKED), rule, random.random(shape) < 0.5)


@pytest.mark.parametrize("weight", [1, -1, 8])
def test_packed_stamps_that_all_agree_do_not_overflow_their_bytes(weight, monkeypatch):
    packings = calls_of("artkit.engine.cpu.stepper.packed_tables", monkeypatch)
    weights = np.full((5, 13, 13), weight)
    weights[0, 0, 0] = 0 if abs(weight) == 1 else 7
    rule = Rule((6, 20, 40), (Term(weights),), np.full((1, 1, 1), int(weights.sum() * 0.47)))
    stepper, cells = cpu(rule, PACKED), np.random.default_rng(5).random(rule.shape) < 0.5
    check(stepper, rule, cells, 4)
    assert packings


@pytest.mark.parametrize("other", METHODS)
def test_each_hand_over_to_packed_stamps(other):
    rule = settling((20, 67, 33), 2, 4)
    stepper = cpu(rule, PACKED)
    turns = itertools.cycle([PACKED, PACKED, PACKED, METHODS[other], METHODS[other]])

    def switch():
        stepper._costs = next(turns)

    check(stepper, rule, np.random.default_rng(1).random(rule.shape) < 0.5, 24, switch)


@pytest.mark.parametrize("threads", [1, 3, 7])
def test_any_number_of_threads(threads, monkeypatch):
    monkeypatch.setenv("ARTKIT_THREADS", str(threads))
    from artkit.compute.runtime import ti

    for rule in (settling((700, 70), 3, 6), settling((21, 70, 37), 2, 3)):
        for costs in (cost.estimate(rule), METHODS["shared stamps"]):
            check(cpu(rule, costs), rule, np.random.default_rng(2).random(rule.shape) < 0.5, 12)
    assert ti.lang.impl.current_cfg().cpu_max_num_threads == threads


def test_stamps_step_aside_where_their_index_would_wrap():
    assert cost.estimate(settling((15, 8192, 8192), 2, 4)).most_flips > 0
    assert cost.estimate(settling((16, 8192, 8192), 2, 4)).most_flips == 0


def test_groups_of_over_255_cells_do_not_overflow_their_bytes():
    rule = Rule((4, 40, 40), (Term(np.ones((3, 21, 21), int)),), np.full((1, 1, 1), 1190))
    check(cpu(rule, METHODS["running"]), rule, np.random.default_rng(3).random(rule.shape) < 0.9, 2)


@pytest.mark.parametrize("total", [32_765, 32_766, 32_768, 2**31 - 3, 2**31 - 2, 2**31])
def test_sums_at_the_edge_of_each_width(total):
    rule = Rule(
        (3, 5), (Term(np.array([[1, total - 2, 1]])),), np.array([[total - 1]]), keep_ties=True
    )
    cells = np.array([[1, 1, 1, 1, 1], [1, 1, 0, 1, 0], [0, 1, 0, 0, 0]], bool)
    for costs in METHODS.values():
        check(cpu(rule, costs), rule, cells, 3)


def test_sums_past_64_bits_are_refused():
    with pytest.raises(ArtkitError, match="overflow"):
        _ = Rule(
            (9, 9), (Term(np.full((3, 3), 2**60) + np.eye(3, dtype=int)),), np.array([[0]])
        ).dtype


def test_the_fft_splits_weights_that_doubles_cannot_hold():
    rule, _ = random_case(22)
    assert fourier_error.safe_bits(rule.stencils[0], rule.size)[0] < 30
    assert fourier_error.safe_bits(settling((99, 99), 4, 9).stencils[0], 16384**2)[0] == 8


def balls(shape, r1, r2):
    squares = ((np.indices((2 * r2 + 1,) * len(shape)) - r2) ** 2).sum(axis=0)
    weights = 2 * (squares <= r1 * r1) - (squares <= r2 * r2)
    return Rule(shape, (Term(weights),), np.zeros((1,) * len(shape), int))


@pytest.mark.parametrize("density", [0.01, 0.5])
@pytest.mark.parametrize("other", [METHODS["shared stamps"], PACKED])
def test_the_fft_and_the_stamps_hand_over_both_ways(other, density, monkeypatch):
    singles = calls_of("artkit.engine.fourier.FourierSums.add_flips", monkeypatch)
    stamps = calls_of("artkit.engine.cpu.stepper.CpuStepper.advance", monkeypatch)
    rule = balls((14, 30, 35), 4, 5)
    busy, stamped = Costs(running=inf, fourier=1, flip=inf), []
    stepper, turns = Relay(rule, busy, lambda: True), itertools.cycle([busy, busy, other, other])

    def switch():
        stepper._costs = stepper._stamps._costs = next(turns)
        stamped.append(len(stamps))

    check(stepper, rule, np.random.default_rng(1).random(rule.shape) < density, 16, switch)
    assert singles
    assert (1, 0) in itertools.pairwise(np.diff(stamped))


def test_the_relay_with_any_weights():
    for seed in range(54):
        rule, cells = random_case(seed)
        check(Relay(rule, METHODS["shared stamps"], lambda: True), rule, cells)


def test_the_relay_stays_with_the_fft_without_kernels_or_room_for_the_flips(monkeypatch):
    stamps = calls_of("artkit.engine.cpu.stepper.CpuStepper.advance", monkeypatch)
    rule = balls((5, 256, 256), 1, 2)
    for can_compile in (False, True):
        stepper = Relay(rule, METHODS["shared stamps"], lambda can=can_compile: can)
        check(stepper, rule, np.random.default_rng(1).random(rule.shape) < 0.5, 2)
        assert not stamps


@pytest.mark.parametrize("shape", [(70, 70, 70), (49, 60, 64), (343, 630)])
@pytest.mark.parametrize("flips", ["scattered", "a lump"])
def test_the_32_bit_fft_is_exact_at_its_limit(shape, flips):
    rule = balls(shape, 24, 30)
    count = min(fourier_error.most_changes(rule), rule.size // 2)
    order = (np.indices(shape) ** 2).sum(axis=0)
    order = np.random.default_rng(0).random(shape) if flips == "scattered" else order
    state = np.zeros(rule.volume, bool)
    state.flat[np.argsort(order, axis=None)[:count]] = True
    method, (double, single) = fourier.FourierSums(rule), np.zeros((2, *rule.volume), rule.dtype)
    method.fill(state, double)
    method.add_flips(state, state, single)
    assert count > 5000
    assert np.array_equal(single, double)


def test_the_32_bit_fft_keeps_away_from_what_its_bound_does_not_cover():
    assert fourier_error.most_changes(balls((70, 70, 71), 4, 5)) == 0
    assert fourier_error.most_changes(random_case(1)[0]) == 0  # It has a gain.
    assert fourier_error.most_changes(settling((70, 70, 70), 24, 30)) == 0  # Its weights are large.


def test_the_cost_model_takes_the_fft_for_huge_kernels_only():
    assert (costs := cost.estimate(settling((128, 128, 128), 8, 10))).running < costs.fourier
    assert (costs := cost.estimate(settling((70, 70, 70), 30, 40))).fourier < costs.running


@pytest.mark.parametrize("method", METHODS)
def test_long_rows(method):
    rule = settling((70, 801), 3, 6)
    check(cpu(rule, METHODS[method]), rule, np.random.default_rng(4).random(rule.shape) < 0.5)


@pytest.mark.parametrize("shape", [(3, 512, 9), (3, 513, 9), (2, 1100, 5)])
def test_tall_planes(shape):
    rule, cells = settling(shape, 1, 3), np.random.default_rng(4).random(shape) < 0.5
    assert cost.can_pack(rule) == (shape[1] <= 512)
    for costs in (cost.estimate(rule), METHODS["shared stamps"]):
        check(cpu(rule, costs), rule, cells)


@pytest.mark.parametrize("corner", [np.s_[:, :], np.s_[:2, :131], np.s_[3:, 170:]])
def test_a_sliding_kernel_with_long_rims_far_from_its_center(corner):
    weights = np.zeros((5, 301), int)
    weights[corner] = 1
    rule = Rule((70, 333), (Term(weights),), np.full((1, 1), int(weights.sum() * 0.97)))
    cells = np.random.default_rng(3).random(rule.shape) < 0.97
    check(cpu(rule, METHODS["running"]), rule, cells, 2)


def test_a_busy_tile_makes_many_steps_in_a_call():
    rule = Rule((90, 90), (Term(np.array([[0, 0, 1]])),), np.zeros((1, 1), int), keep_ties=False)
    stepper = cpu(rule, METHODS["running"])
    stepper.load(cells := np.random.default_rng(0).random(rule.shape) < 0.5)
    assert len(stepper.advance(40)) == 40
    assert np.array_equal(stepper.cells(), np.roll(cells, 40, axis=1))
