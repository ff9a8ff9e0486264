"""What the studio shows beside a pattern."""

import numpy as np
import pytest

import artkit
from artkit.models import model_of
from artkit.studio.work.about import kernel_picture
from tests.test_presets import YOUNG


@pytest.mark.parametrize("name", YOUNG)
def test_every_preset_has_a_picture_of_its_kernel(name):
    recipe = artkit.load(name)
    small = artkit.load(recipe, size=[min(side, 96) for side in recipe.size])
    assert np.array(kernel_picture(model_of(small).kernel(small)[0]))[..., 3].max() > 200
