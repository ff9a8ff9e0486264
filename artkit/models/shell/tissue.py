"""The cells of a run: their substances, their parameters, and how an edge gains more."""

from math import floor, log10

import numpy as np

from artkit.domains.randomness import uniform
from artkit.errors import ArtkitError
from artkit.fields.places import Grid
from artkit.models.shell.equations import FIRST_HORMONE
from artkit.models.steering import fields_of
from artkit.recipe.schema.shell import DIFFUSIONS, PARAMETERS, RATES, ShellRecipe

# Each use of the seed has a stream of its own, so that adding one kind of noise moves no other.
_NOISY = (*PARAMETERS, "a", "h")
_SPARKS, _INSERTIONS, _FLICKER = range(len(_NOISY), len(_NOISY) + 3)
# How far along the negative axis each method's explicit part stays stable.
_STABLE = {"euler": 2.0, "crank-nicolson": 2.0, "splitting": 2.78}


class Tissue:
    def __init__(self, recipe: ShellRecipe) -> None:
        self._recipe = recipe
        self._full = (recipe.size[1] if recipe.domain == "sheet" else 1, recipe.size[0])
        self._cells = np.arange(recipe.first_width or recipe.size[0])  # Who stands where.
        self._maps = {name: self._map(name) for name in _NOISY}
        self._noise = {
            name: 1 + share * uniform(recipe.seed, self._full, _NOISY.index(name))
            for name, share in recipe.noise.items()
        }
        self._places = uniform(recipe.seed, self._full[1:], _INSERTIONS) / 2 + 0.5
        a, h = (self._value(name).flatten() for name in ("a", "h"))
        a[np.argsort(uniform(recipe.seed, a.shape, _SPARKS))[: recipe.sparks]] += 1
        self.state = np.concatenate([a, h, [FIRST_HORMONE]])

    @property
    def shape(self) -> tuple[int, int]:
        return self._full[0], len(self._cells)

    @property
    def activator(self) -> np.ndarray:
        return self.state[: len(self.state) // 2].reshape(self.shape)

    def _map(self, name: str) -> np.ndarray:
        fields = fields_of(self._recipe).at(Grid(self._full[::-1]))
        return np.broadcast_to(fields.values(name), self._full)

    def _value(self, name: str) -> np.ndarray:
        """A map stretches over the edge as it is now, but noise stays with its cell."""
        along = ((np.arange(len(self._cells)) + 0.5) * self._full[1] / len(self._cells)).astype(int)
        values = self._maps[name][:, along]
        return values * self._noise[name][:, self._cells] if name in self._noise else values

    def add_cell(self) -> None:
        width = len(self._cells)
        place = width - 1 if self._recipe.widening == "end" else int(self._places[width] * width)
        substances = self.state[:-1].reshape(2, width)
        grown = np.insert(substances, place + 1, substances[:, place], axis=1)
        self.state = np.append(grown, self.state[-1])
        self._cells = np.insert(self._cells, place + 1, width)

    def frames(self, first: int, count: int, stopped: list[str]) -> np.ndarray:
        """The parameters for `count` units of time, as a `Stretch` wants them."""
        values = {}
        for name in PARAMETERS:
            values[name] = np.broadcast_to(
                self._value(name) * (name not in stopped), (count, *self.shape)
            )
            if share := self._recipe.flicker.get(name):
                stream, each = _FLICKER + PARAMETERS.index(name), self._full[0] * self._full[1]
                noise = uniform(self._recipe.seed, (count, *self._full), stream, first * each)
                values[name] = values[name] * (1 + share * noise[..., self._cells])
        frames = [values[name] for name in RATES]
        # Between cells that are all alike nothing flows. Rounding must not seed a false pattern.
        substances = self.state[:-1].reshape(2, *self.shape)
        differ = any((each != each[:, :1, :1]).any() for each in (substances, *frames))
        for axis in (2, 1):
            for name in DIFFUSIONS:
                links = (values[name] + np.roll(values[name], -1, axis)) / 2 * differ
                if self._recipe.ends == "reflect" or links.shape[axis] == 1:
                    np.moveaxis(links, axis, 0)[-1] = 0
                frames.append(links)
        return np.ascontiguousarray(np.stack(frames, axis=1))

    def check_time_step(self) -> None:
        """By diffusion and decay, which are linear. The reactions may ask for less still."""
        recipe = self._recipe

        def most(name: str) -> float:
            spread = (1 + recipe.noise.get(name, 0)) * (1 + recipe.flicker.get(name, 0))
            return float(self._maps[name].max()) * spread

        stiffness = 4 * (1 + (self._full[0] > 1)) * (recipe.method == "euler")
        fastest = max(
            stiffness * most(d) + most(decay) for d, decay in (("da", "mu"), ("dh", "nu"))
        )
        if recipe.dt * fastest > _STABLE[recipe.method]:
            limit = _STABLE[recipe.method] / fastest
            unit = 10.0 ** (floor(log10(limit)) - 2)
            other = ", or method = crank-nicolson" if recipe.method == "euler" else ""
            raise ArtkitError(
                f"dt: {recipe.dt:g} is past the stability limit of {recipe.method} here. "
                f"Use at most {floor(limit / unit - 1e-9) * unit:.3g}{other}."
            )
