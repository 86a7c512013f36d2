"""Draws each effect of a strip, with the pixels across and time down."""

from pathlib import Path

from matplotlib import pyplot as plt
import numpy as np

from custom_components.lv52xx.driver.timeline.contents import Content, Moments, Places
from custom_components.lv52xx.driver.timeline.effects import (
    Comet,
    Fire,
    Rainbow,
    Twinkle,
    Wipe,
)
from custom_components.lv52xx.model.mixing import frame_to_srgb
from custom_components.lv52xx.settings.lamp import Kind, LampConfig

PIXELS, SECONDS, ROWS = 24, 8, 400
SKY = (0.1, 0.5, 1.0)
EFFECTS = (Rainbow(), Comet(), Wipe(), Twinkle(), Fire(True))
RGB = LampConfig(name="", kind=Kind.RGB, channels=())


def film(effect: Content) -> np.ndarray:
    times_s = np.linspace(0, SECONDS, ROWS)[:, None, None]
    frames = effect.at(Places(np.arange(PIXELS), PIXELS), Moments(times_s, times_s, 0))
    colors = frames if frames.shape[-1] == 3 else frames * SKY
    pixels = frame_to_srgb(colors.reshape(-1, 3), RGB)
    return np.frombuffer(pixels, np.uint8).reshape(ROWS, PIXELS, 3)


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
