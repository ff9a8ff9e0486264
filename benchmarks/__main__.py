"""python -m benchmarks [NAME]...: run the named benchmarks, or all of them."""

import importlib
import os
import sys

from artkit.machine import threads

NAMES = (
    "engine",
    "flow",
    "commands",
    "studio",
    "surfaces",
    "solids",
    "sweeps",
    "rivals",
    "scale",
    "waiting",
    "pictures",
    "shells",
)

if __name__ == "__main__":
    os.environ["TI_SKIP_VERSION_CHECK"] = "ON"
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    print(f"{threads()} threads")
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}")
        importlib.import_module(f"benchmarks.{name}").main()
