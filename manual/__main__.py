"""Rewrite each chip's wiring table and picture, and the picture of the effects."""

from .effects import draw_effects
from .pictures import draw
from .tables import FOLDER, WIRING, with_table

for model, rows in WIRING.items():
    (FOLDER / f"{model}.md").write_text(with_table(model))
    draw(model, rows, FOLDER / f"{model}.png")


draw_effects(FOLDER.parent / "effects.png")
