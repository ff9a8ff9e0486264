import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

printed = []


def timed(work, repeats=1):
    """The least time of some calls, and the last result."""
    best = float("inf")
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - began)
    return best, result


def in_turns(*works, rounds=3):
    """`timed` for each. They take turns, so that a slow spell of the machine falls on all."""
    tries = [[timed(work) for work in works] for _ in range(rounds)]
    return [(min(seconds for seconds, _ in each), each[-1][1]) for each in zip(*tries, strict=True)]


def python(*words, env=os.environ, **options):
    """It may keep its bytecode, as an installed package does."""
    env = {name: value for name, value in env.items() if name != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, check=True, capture_output=True, env=env, **options).stdout


def apart(function, *arguments):
    """Call a function in a fresh process, so that the peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_bytes():
    """This process's peak resident memory. Linux only."""
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def say(text):
    printed.append(text)
    print(text, flush=True)


def row(*cells):
    def written(cell):
        return f"{float(f'{cell:.3g}'):,g}" if isinstance(cell, float) else str(cell)

    say(f"| {' | '.join(map(written, cells))} |")


def table(*headings):
    say("")
    row(*headings)
    row(*["---"] * len(headings))
