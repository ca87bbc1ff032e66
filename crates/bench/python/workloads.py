"""The seeded inputs of the benchmark."""

from pathlib import Path

import numpy as np
from PIL import Image

import reference
from reference import Array

PHOTOS = Path(__file__).resolve().parents[3] / "examples" / "photos"
RNG = np.random.default_rng(0)


def normal(count: int, *shape: int) -> list[Array]:
    return [RNG.standard_normal(shape) for _ in range(count)]


def smooth(*shape: int) -> list[Array]:
    return [1 / (3 + np.indices(shape).sum(axis=0))]


def rank_40(count: int, noise: float) -> list[Array]:
    def make() -> Array:
        left, right = map(reference.to_spectrum, normal(1, 100, 40, 100) + normal(1, 40, 100, 100))
        return reference.to_tensor(left @ right, 100)

    return [make() + noise * extra for extra in normal(count, 100, 100, 100)]


def photos(count: int, side: int) -> list[Array]:
    images = (Image.open(PHOTOS / f"{name}.png") for name in ("astronaut", "coffee", "chelsea"))
    resized = (
        image.convert("RGB").resize((side, side), Image.Resampling.LANCZOS) for image in images
    )
    return [np.asarray(image, dtype=float) for image in resized][:count]
