"""Draws each effect of a strip, with the pixels across and time down."""

from pathlib import Path

from matplotlib import pyplot as plt
import numpy as np

from custom_components.lv52xx.driver.strips.contents import Content, Moment, to_srgb
from custom_components.lv52xx.driver.strips.effects import (
    Comet,
    Fire,
    Rainbow,
    Twinkle,
    Wipe,
)
from custom_components.lv52xx.driver.strips.layout import Places

PIXELS, SECONDS, ROWS = 24, 8, 400
SKY = (0.1, 0.5, 1.0)
EFFECTS = (Rainbow(), Comet(SKY), Wipe(SKY), Twinkle(SKY), Fire(3))


def film(effect: Content) -> np.ndarray:
    places = Places(np.arange(PIXELS), PIXELS)
    frames = (
        to_srgb(effect.at(places, Moment(at_s, at_s, 0)))
        for at_s in np.linspace(0, SECONDS, ROWS)
    )
    return np.frombuffer(b"".join(frames), np.uint8).reshape(ROWS, PIXELS, 3)


def draw_effects(path: Path) -> None:
    figure, panels = plt.subplots(
        1, len(EFFECTS), figsize=(10, 4), sharey=True, layout="constrained"
    )
    for panel, effect in zip(panels, EFFECTS, strict=True):
        panel.imshow(
            film(effect),
            aspect="auto",
            extent=(0.5, PIXELS + 0.5, SECONDS, 0),
            interpolation="nearest",
        )
        name = type(effect).__name__.lower()
        panel.set(title=name, xlabel="Pixel", xticks=[1, 8, 16, PIXELS])
    panels[0].set_ylabel("Seconds")
    figure.savefig(path, dpi=90)
