"""Each way of installing, outside the checkout, on the oldest and newest release."""

import json
import os
from pathlib import Path
import subprocess
import sys
import tomllib
import zipfile

import pytest

from .demo import ROOT, environment

GROUPS = tomllib.loads((ROOT / "pyproject.toml").read_text())["dependency-groups"]


def run(*command, **options):
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, text=True, **options
    ).stdout


def pip_install(requirement, folder):
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--target",
        folder,
        requirement,
    )


def marketplace_install(config: Path) -> None:
    python = environment("demo") / "bin/python"
    assert json.loads(run(python, ROOT / "e2e/marketplace.py", cwd=config)) == {
        "name": "LV52xx LED drivers",
        # The status is not "pending-restart", so the user can start the setup at once.
        "status": "installed",
        "first_step": "user",
        "folder": str(config / "custom_components/lv52xx"),
    }
    # The oldest release need not be able to read what the newest has stored.
    run("rm", "-r", config / ".storage")


@pytest.fixture(scope="module", params=["marketplace", "zip", "wheel", "git"])
def installed(request, tmp_path_factory):
    """Return a folder with a config folder and a folder of packages in it."""
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "config").mkdir()
    if request.param == "marketplace":
        marketplace_install(folder / "config")
    elif request.param == "zip":
        run(ROOT / "scripts/release", "--output", folder / "lv52xx.zip")
        with zipfile.ZipFile(folder / "lv52xx.zip") as archive:
            archive.extractall(folder / "config/custom_components/lv52xx")
    elif request.param == "wheel":
        run(
            sys.executable,
            "-m",
            "pip",
            "wheel",
            "--no-deps",
            "--wheel-dir",
            folder,
            ROOT,
        )
        pip_install(next(folder.glob("*.whl")), folder / "packages")
    else:
        pip_install(f"git+{ROOT.as_uri()}", folder / "packages")
    return folder


@pytest.mark.parametrize("group", ["demo", "oldest"])
def test_a_light_can_be_driven(installed, group):
    output = run(
        environment(group) / "bin/python",
        ROOT / "e2e/drive_light.py",
        cwd=installed / "config",
        env={**os.environ, "PYTHONPATH": str(installed / "packages")},
    )
    run("rm", "-r", installed / "config/.storage")
    report = json.loads(output)
    assert f"homeassistant=={report['version']}" in GROUPS[group]
    assert report["lit"] == {"GLED1": 16}
    assert report["sensor"] == "LV5223GR Estimated current"
    folder = Path(report["folder"])
    assert folder.is_relative_to(installed)
    for name in (
        "frontend/lv52xx-board-card.js",
        "brand/icon.png",
        "icons.json",
        "proxy/lv52xx-proxy.yaml",
        "services.yaml",
    ):
        assert (folder / name).is_file()


def test_the_newest_home_assistant_has_no_complaint():
    command = [environment("demo") / "bin/python", "-m", "e2e.tour"]
    report = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert (report["complaints"], report["guard_works"]) == ([], True)
    assert report["renamed_in_place"] == [True] * 6
    before, held, resumed, end = report["restarted_fade"]
    assert 0 < before <= held <= resumed < end / 2
    assert end == 17.65 * 255 / 256
