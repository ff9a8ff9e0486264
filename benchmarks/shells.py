"""100 cells and 20,000 steps, beside a plain NumPy and SciPy loop of the same method."""

import numpy as np
from scipy.linalg import solve_banded

import artkit
from artkit.models.shell.tissue import Tissue
from benchmarks.timing import row, table, timed


def plain(recipe):
    tissue, dt, n = Tissue(recipe), recipe.dt, recipe.size[0]
    rho = tissue.frames(0, 1, [])[0, 0, 0]
    rates = np.array([[recipe.da], [recipe.dh]])
    span = dt / 2 if recipe.method == "splitting" else dt
    neighbors = np.r_[1, np.full(n - 2, 2), 1]
    bands = [
        np.array([np.full(n, -s), 1 + s * neighbors, np.full(n, -s)])
        for s in rates[:, 0] * span / 2
    ]

    def reaction(u):
        q = rho * u[0] ** 2
        return np.array([(q + rho * recipe.rho0) / u[1] - recipe.mu * u[0], q - recipe.nu * u[1]])

    def diffusion(u):
        wide = np.concatenate([u[:, :1], u, u[:, -1:]], axis=1)
        return rates * (wide[:, :-2] - 2 * u + wide[:, 2:])

    def implicit(u, sources):
        sides = u + span / 2 * diffusion(u) + span * sources
        return np.array(
            [solve_banded((1, 1), bands[i], sides[i], check_finite=False) for i in (0, 1)]
        )

    u = tissue.state[:-1].reshape(2, n)
    for _ in range(recipe.steps):
        if recipe.method == "euler":
            u = u + dt * (diffusion(u) + reaction(u))
        elif recipe.method == "crank-nicolson":
            u = implicit(u, reaction(u))
        else:
            u = implicit(u, 0)
            k1 = reaction(u)
            k2 = reaction(u + dt / 2 * k1)
            k3 = reaction(u + dt / 2 * k2)
            u = implicit(u + dt / 6 * (k1 + 2 * k2 + 2 * k3 + reaction(u + dt * k3)), 0)
    return u[0]


def compare(method):
    recipe = artkit.load("conus-hirasei", method=method, pigment=0)
    ours, pattern = timed(lambda: artkit.grow(recipe), 5)
    theirs, activator = timed(lambda: plain(recipe), 2)
    assert np.allclose(pattern.field[-1], activator, atol=1e-3)
    row(method, ours, theirs, theirs / ours)


def main():
    table("Method", "artkit, s", "NumPy and SciPy, s", "Ratio")
    for method in ("euler", "crank-nicolson", "splitting"):
        compare(method)
