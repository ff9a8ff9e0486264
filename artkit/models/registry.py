"""Find a recipe's model by its name, so that nothing here imports one."""

import importlib

from artkit.models.model import Model
from artkit.models.run import Run
from artkit.recipe.schema.base import Recipe


def model_named(name: str, domain: str) -> Model:
    package = importlib.import_module(f"artkit.models.{name.replace('-', '_')}")
    return package.MODELS[domain]


def model_of(recipe: Recipe) -> Model:
    return model_named(recipe.rule, recipe.domain)


def start(recipe: Recipe, device: str = "auto") -> Run:
    return model_of(recipe).start(recipe, device)
