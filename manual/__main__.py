"""Rewrite the wiring table and picture of each chip's page."""

from .pictures import draw
from .tables import FOLDER, WIRING, with_table

for model, rows in WIRING.items():
    (FOLDER / f"{model}.md").write_text(with_table(model))
    draw(model, rows, FOLDER / f"{model}.png")
