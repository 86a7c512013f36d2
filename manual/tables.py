"""The wiring data, and the table that each chip's page gets from it."""

from pathlib import Path
import re
import tomllib

FOLDER = Path(__file__).parent.parent / "docs/chips"
WIRING = tomllib.loads((FOLDER / "wiring.toml").read_text())


def with_table(model: str) -> str:
    """Return a chip's page with its picture and table up to date."""
    lines = [
        f"![The {model.upper()} wired to a Raspberry Pi]({model}.png)",
        "",
        "| Chip pin | To | Note |",
        "|---|---|---|",
        *(f"| {r['pins']} | {r['to']} | {r.get('note', '')} |" for r in WIRING[model]),
    ]
    page, count = re.subn(
        r"(!\[The .*\n\n)?\| Chip pin .*\n(\|.*\n)+",
        lambda _: "\n".join(lines) + "\n",
        (FOLDER / f"{model}.md").read_text(),
    )
    assert count == 1, model
    return page
