"""Run as a child process: start one GPU back end, try it, and describe it as a line of JSON."""

import ctypes
import ctypes.util
import json
import struct
import sys
from typing import Any

import numpy as np

_CPU_DEVICE = 4  # VK_PHYSICAL_DEVICE_TYPE_CPU


def _describe_vulkan() -> dict[str, Any]:
    """Ask the Vulkan loader what Taichi does not tell: whether the device is a real one."""
    name = ctypes.util.find_library("vulkan-1" if sys.platform == "win32" else "vulkan")
    try:
        loader = ctypes.CDLL(name or "libvulkan.so.1")
    except OSError:
        return {}
    instance, count = ctypes.c_void_p(), ctypes.c_uint32(16)
    request = ctypes.create_string_buffer(struct.pack("I", 1), 64)  # A bare VkInstanceCreateInfo.
    if loader.vkCreateInstance(request, None, ctypes.byref(instance)):
        return {}
    handles = (ctypes.c_void_p * count.value)()
    loader.vkEnumeratePhysicalDevices(instance, ctypes.byref(count), handles)
    found = []
    for handle in handles[: count.value]:
        properties = ctypes.create_string_buffer(2048)
        loader.vkGetPhysicalDeviceProperties(ctypes.c_void_p(handle), properties)
        kind, label, buffer_bytes = struct.unpack_from("=16xI256s48xI", properties)
        label = label.split(b"\0")[0].decode(errors="replace")
        found.append({"name": label, "software": kind == _CPU_DEVICE, "buffer_bytes": buffer_bytes})
    return min(found, key=lambda device: device["software"], default={})


def _computes(backend: str, weight: int) -> bool:
    """Whether threads add up their loops rightly, in sums as large as `weight`."""
    from artkit.compute import runtime
    from artkit.compute.runtime import Array, ti

    @ti.kernel
    def add_up(values: Array, sums: Array, odd: Array):  # type: ignore[no-untyped-def]
        for own in sums:
            for other in range(own + 1):
                sums[own] += values[other]
            ti.atomic_add(odd[0], own & 1)

    runtime.start(backend)
    values = np.full(100, weight, np.int32 if weight < 2**20 else np.int64)
    sums, odd = np.zeros_like(values), np.zeros(1, np.int32)
    add_up(values, sums, odd)
    return bool(np.array_equal(sums, values.cumsum()) and odd[0] == 50)


def main(backend: str) -> None:
    found = _describe_vulkan() if backend == "vulkan" else {}
    if not _computes(backend, 3):
        found["problem"] = "its driver gave wrong sums"
    try:
        found["has_int64"] = _computes(backend, 2**40)
    except RuntimeError:
        found["has_int64"] = False
    sys.stdout.write(f"\n{json.dumps(found)}\n")


if __name__ == "__main__":
    main(sys.argv[1])
