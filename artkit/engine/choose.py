"""Pick the device and the engine for a rule."""

import sys
from dataclasses import dataclass
from math import prod

import numpy as np

from artkit.compute.compiler import can_compile
from artkit.compute.devices import Gpu, chosen_gpu
from artkit.engine.cpu import cost
from artkit.engine.rule import Rule, Stepper
from artkit.errors import ArtkitError
from artkit.machine import require_memory

# `auto` leaves smaller grids to the CPU, which is done before a GPU has been probed and started.
_WORTH_A_GPU = 2**24
_SMALLER = "Use a smaller size."


@dataclass(frozen=True)
class Engine:
    stepper: Stepper
    device: str
    warnings: tuple[str, ...] = ()


def open_engine(rule: Rule, device: str) -> Engine:
    gpu, warnings = chosen_gpu(device, rule.size >= _WORTH_A_GPU, lambda each: _unfit(each, rule))
    if gpu is None:
        return Engine(_cpu_stepper(rule), "cpu", warnings)
    require_memory(32 * rule.size if gpu.software else 12 * rule.size, "size", _SMALLER)
    from artkit.engine.gpu import GpuStepper

    try:
        return Engine(GpuStepper(rule, gpu.backend), gpu.backend)
    except RuntimeError as error:
        raise ArtkitError(
            f"device: {gpu.backend} could not take this grid ({str(error).splitlines()[0]}). "
            "Use --device cpu, or a smaller size."
        ) from error


def _unfit(gpu: Gpu, rule: Rule) -> str | bool:
    """Why this GPU cannot run this rule, if it cannot."""
    if rule.dtype == np.int64 and not gpu.has_int64:
        return "these weights need 64-bit sums, which the GPU lacks"
    planes = rule.volume[0] + max(stencil.weights.shape[-3] for stencil in rule.stencils)
    cells = max(planes * prod(rule.volume[1:]), *(each.weights.size for each in rule.stencils))
    return cells >= 2**31 or cells * max(4, rule.dtype.itemsize) > gpu.buffer_bytes


def _worth_loading(rule: Rule) -> bool:
    """A small pattern that travels is always busy, and there a call costs as much as the FFT."""
    return not (rule.can_slide and rule.size <= 2**15) or "artkit.compute.runtime" in sys.modules


def _cpu_stepper(rule: Rule) -> Stepper:
    costs = cost.estimate(rule)
    require_memory(cost.memory(rule, costs.fourier < costs.running), "size", _SMALLER)
    compiled = cost.fits_the_kernels(rule) and _worth_loading(rule)
    if compiled and costs.fourier < costs.running:
        from artkit.engine.cpu.relay import Relay

        return Relay(rule, costs, can_compile)
    if compiled and can_compile():
        from artkit.engine.cpu.stepper import CpuStepper

        return CpuStepper(rule, costs)
    require_memory(cost.memory(rule, fourier=True), "size", _SMALLER)
    from artkit.engine.fourier import FourierStepper

    return FourierStepper(rule)
