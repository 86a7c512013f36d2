"""Every public name of every release can still be imported.

Each line of the fixture is a module and its names. Only ever add to it.
"""

from functools import reduce
from importlib import import_module

from tests.harness.storage import FIXTURES

PACKAGE = "custom_components.lv52xx"


def test_every_released_name_is_there():
    lines = (FIXTURES / "released_names.txt").read_text().splitlines()
    gone = [
        f"{module}.{name}"
        for module, *names in map(str.split, lines)
        for name in names
        if reduce(
            lambda owner, part: getattr(owner, part, None),
            name.split("."),
            import_module(module, PACKAGE),
        )
        is None
    ]
    assert (len(lines) > 60, gone) == (True, [])


def test_an_old_path_is_the_new_module_itself():
    package = import_module(PACKAGE)
    assert package.host is import_module(f"{PACKAGE}.host") is package.runtime.host
