"""What an artist waits for: whole processes, and the cost of watching for a recurrence."""

import os
import tempfile

import artkit
from artkit.engine.choose import open_engine
from artkit.engine.run import Automaton
from artkit.models.young.setup import set_up, start_cells
from benchmarks.commands import TAICHI
from benchmarks.engine import HALF, RAMP
from benchmarks.timing import in_turns, python, row, table, timed


def run(rule, stepper, start, steps):
    automaton = Automaton(rule, stepper, start, steps)
    while automaton.ending is None:
        automaton.advance()
    return automaton.ending


def detection(name, keys):
    recipe = artkit.load(keys)
    rule = set_up(recipe).rule
    stepper, start = open_engine(rule, "cpu").stepper, start_cells(recipe, rule)
    steps = len(run(rule, stepper, start, recipe.steps).changes)

    def blind():
        stepper.load(start)
        now = 0
        while now < steps:
            now += len(stepper.advance(steps - now))
        return stepper.cells()

    (watched, _), (plain, _) = in_turns(
        lambda: run(rule, stepper, start, recipe.steps), blind, rounds=7
    )
    row(f"{name}, {steps} steps, with detection", watched, "without", plain, watched / plain)


def main():
    table("Work", "s", "Beside", "s", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "env": os.environ | {"XDG_CACHE_HOME": folder}}

        def command(*words, repeats=7):
            return timed(lambda: python("-m", "artkit", *words, **options), repeats)[0]

        cold = command("render", "leopard", repeats=1)
        taichi = timed(lambda: python("-c", TAICHI, **options), 7)[0]
        row("render leopard, cold cache", cold, "starting Taichi", taichi, cold / taichi)
        warm = command("render", "leopard")
        row("render leopard, warm cache", warm, "starting Taichi", taichi, warm / taichi)
        sheet = ("explore", "maze", "--size", 256, "--vary")
        one = command(*sheet, "r1=8", repeats=3)
        many = command(*sheet, "r1=6:10", "--vary", "balance=0.9:1.3:5", repeats=3)
        row("explore, 25 tiles of 256²", many, "one tile", one, many / one)
    detection("1024², half", HALF)
    detection("2048², w2 gradient", RAMP)
    detection("sliding", "sliding")
