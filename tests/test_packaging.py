"""The manifest, translations, icons, actions and docs agree with the code."""

import ast
import json
from pathlib import Path
import re
import subprocess
import tomllib
import zipfile

import pytest
import yaml

from custom_components.lv52xx.actions.patterns import NUMBERS, PLAY_PATTERN_FIELDS
from custom_components.lv52xx.const import DOMAIN, OFF_AT_STOP, REFRESH_INTERVAL
from custom_components.lv52xx.driver.chips import CHIPS
from custom_components.lv52xx.driver.errors import Cause
from custom_components.lv52xx.driver.timeline.effects import Effect
from custom_components.lv52xx.model.effects import Mode
from custom_components.lv52xx.runtime.repair_issues import REPAIRABLE
from custom_components.lv52xx.settings.lamp import Kind
from homeassistant import components, const
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import SelectSelector, validate_selector
from manual.tables import WIRING, with_table
from tests.harness.rig import answers_for
from tests.harness.strip import add_row
from tests.harness.watch import Form, set_state

ROOT = Path(__file__).parent.parent
SOURCE = ROOT / "custom_components" / DOMAIN
MANIFEST = json.loads((SOURCE / "manifest.json").read_text())
TEXTS = json.loads((SOURCE / "translations/en.json").read_text())
ICONS = json.loads((SOURCE / "icons.json").read_text())
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
HACS = json.loads((ROOT / "hacs.json").read_text())


def nodes(folder, kind):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, kind):
                yield path, node


def placeholders(text):
    return set(re.findall(r"{(\w+)}", text))


def test_no_private_name_is_imported():
    """Ruff's SLF rules see attributes, but not imports within one package."""
    private = [
        f"{path.name}: {name}"
        for path, node in nodes(SOURCE, ast.ImportFrom)
        for name in (*(node.module or "").split("."), *(n.name for n in node.names))
        if name.startswith("_")
    ]
    assert private == []


def test_manifest_and_project_agree():
    assert list(MANIFEST) == [
        "domain",
        "name",
        *sorted(MANIFEST.keys() - {"domain", "name"}),
    ]
    assert MANIFEST["version"] == PROJECT["project"]["version"]
    assert MANIFEST["requirements"] == PROJECT["project"]["dependencies"]
    # With zip_release, HACS could install nothing before a release is published.
    assert HACS.keys() == {"name", "homeassistant"}
    assert HACS["name"] == MANIFEST["name"]
    assert HACS["homeassistant"] == const.__version__
    assert (
        f"homeassistant=={const.__version__}" in PROJECT["dependency-groups"]["oldest"]
    )
    assert (SOURCE / "brand/icon.png").read_bytes()[16:24] == (256).to_bytes(4) * 2


def test_the_release_zip_gets_its_addresses(tmp_path):
    archive = tmp_path / "lv52xx.zip"
    arguments = [
        "--repository",
        "https://example.org/owner/name",
        "--version",
        "v1.2.3",
    ]
    subprocess.run(
        [ROOT / "scripts/release", "--output", archive, *arguments], check=True
    )
    with zipfile.ZipFile(archive) as content:
        assert not [name for name in content.namelist() if "__pycache__" in name]
        manifest = json.loads(content.read("manifest.json"))
    assert manifest == MANIFEST | {
        "codeowners": ["@owner"],
        "documentation": "https://example.org/owner/name",
        "issue_tracker": "https://example.org/owner/name/issues",
        "version": "1.2.3",
    }


def test_every_error_has_a_text_and_every_text_an_error():
    groups = (TEXTS["config"], TEXTS["options"], *TEXTS["config_subentries"].values())
    texts = [item for group in groups for item in group["error"].items()]
    texts += [(key, value["message"]) for key, value in TEXTS["exceptions"].items()]
    keys = {key for key, _ in texts}
    for path, call in nodes(SOURCE, ast.Call):
        if ast.unparse(call.func) not in ("SettingError", "BusError"):
            continue
        first, given = call.args[0], {keyword.arg for keyword in call.keywords}
        if isinstance(first, ast.Constant):
            cause = first.value
        elif ast.unparse(first).startswith("Cause."):
            cause = first.attr.lower()
        else:
            continue
        assert cause in keys, path
        for key, text in texts:
            assert key != cause or None in given or placeholders(text) <= given, cause
    assert set(Cause) <= TEXTS["config"]["error"].keys() & TEXTS["exceptions"].keys()
    assert TEXTS["issues"].keys() == {
        *REPAIRABLE,
        "budget_too_low",
        "chip_unreadable",
        "led_supply_missing",
        "light_unreadable",
        "near_maximum",
        "alert_unseen",
        "watch_unreadable",
        "strip_chip_lost",
        "watched_gone",
        "watched_unit",
    }
    in_code = {node.value for _, node in nodes(SOURCE, ast.Constant)}
    assert keys <= in_code


def check_fields(schema, texts, given):
    for key, field in schema.schema.items():
        if isinstance(field, section):
            assert texts["sections"][key]["name"]
            check_fields(field.schema, texts["sections"][key], given)
            continue
        assert (
            placeholders(texts["data"][key] + texts["data_description"][key]) <= given
        )
        if isinstance(field, SelectSelector) and "translation_key" in field.config:
            labels = TEXTS["selector"][field.config["translation_key"]]["options"]
            assert set(field.config["options"]) <= labels.keys()


def check_form(result, group):
    texts = group["step"][result["step_id"]]
    given = set(result["description_placeholders"] or ())
    assert placeholders(texts["title"] + texts.get("description", "")) <= given
    check_fields(result["data_schema"], texts, given)
    return result


async def test_every_field_of_a_chip_has_a_label_and_a_description(hass, rig, bench):
    flows = hass.config_entries.flow
    for connection in CHIPS[bench.model].CONNECTIONS:
        result = await flows.async_init(DOMAIN, context={"source": "user"})
        for answer in ({"chip": bench.model}, {"connection": connection}):
            check_form(result, TEXTS["config"])
            answer = answers_for(result["data_schema"], answer)
            result = await flows.async_configure(result["flow_id"], answer)
        check_form(result, TEXTS["config"])
    context = {"source": "reconfigure", "entry_id": bench.entry.entry_id}
    check_form(await flows.async_init(DOMAIN, context=context), TEXTS["config"])
    check_form(
        await hass.config_entries.options.async_init(bench.entry.entry_id),
        TEXTS["options"],
    )


async def test_every_field_of_a_light_has_a_label_and_a_description(hass, rig):
    bench, texts = await rig.add("lv5223gr"), TEXTS["config_subentries"]["light"]
    check_form(await bench.light_flow(bench.light), texts)
    await bench.remove_lights()
    for kind in Kind:
        flow_id = check_form(await bench.light_flow(), texts)["flow_id"]
        answer = {"name": "Lamp", "kind": kind}
        check_form(
            await hass.config_entries.subentries.async_configure(flow_id, answer), texts
        )


async def test_every_field_of_an_alert_and_a_bar_has_a_label_and_a_description(rig):
    bench, row = await rig.add("lv5217gp"), await add_row(rig)
    await set_state(rig, "climate.hall", "heat", temperature=20)
    for owner, kind in (
        (bench, "alert"),
        (row, "alert"),
        (row, "level"),
        (row, "indicator"),
        (bench, "indicator"),
    ):
        form, texts = Form(rig, owner.entry, kind), TEXTS["config_subentries"][kind]
        for number, watched in enumerate(("sensor.tank", "climate.hall", "event.bell")):
            if kind == "alert" or watched != "event.bell":
                form.key, answers = (
                    None,
                    {"name": f"{kind} {number}", "watched": watched},
                )
                answers |= {"attribute": "temperature", "above": 1, "colors": "0: red"}
                assert "errors" not in await form.submit(**answers)
                await form.submit()
        steps = {check_form(shown, texts)["step_id"] for shown in form.shown}
        assert steps == texts["step"].keys()


async def test_actions(hass, rig):
    await rig.add("lv5217gp")
    described = hass.services.async_services_for_domain(DOMAIN)
    written = yaml.safe_load((SOURCE / "services.yaml").read_text())
    assert (
        described.keys()
        == written.keys()
        == TEXTS["services"].keys()
        == ICONS["services"].keys()
    )
    fields = written["play_pattern"]["fields"]
    fields |= fields.pop("per_color")["fields"]
    assert fields.keys() == set(map(str, PLAY_PATTERN_FIELDS))
    assert fields.keys() == TEXTS["services"]["play_pattern"]["fields"].keys()
    for field in fields.values():
        validate_selector(field["selector"])
    for name, (_, *bounds) in NUMBERS.items():
        number = fields[name]["selector"]["number"]
        assert [number["min"], number["max"]] == bounds


@pytest.mark.parametrize("table", [TEXTS, ICONS], ids=["texts", "icons"])
def test_effects(table):
    states = table["entity"]["light"]["lamp"]["state_attributes"]["effect"]["state"]
    assert states.keys() == {"off", *Effect, *Mode}


def test_the_quality_scale_has_every_rule():
    ours, theirs = (
        yaml.safe_load((folder / "quality_scale.yaml").read_text())["rules"]
        for folder in (SOURCE, Path(components.__file__).parent / "elgato")
    )
    assert ours.keys() == theirs.keys()


def test_the_manual_covers_every_register_field_and_setting(model):
    chip = CHIPS[model]
    page = (ROOT / f"docs/chips/{model}.md").read_text()
    assert [field.name for field in chip.FIELDS if f"`{field.name}`" not in page] == []
    page = (ROOT / "docs/settings.md").read_text()
    settings = (*chip.SETTINGS, REFRESH_INTERVAL, OFF_AT_STOP)
    assert [setting.key for setting in settings if f"`{setting.key}`" not in page] == []


def test_a_chips_wiring_table_is_up_to_date_and_has_every_led(model):
    assert (ROOT / f"docs/chips/{model}.md").read_text() == with_table(model)
    pins = [pin.split() for row in WIRING[model] for pin in row["pins"].split(", ")]
    numbers, names = zip(*pins, strict=True)
    assert len(set(numbers)) == len(numbers)
    assert {pin for c in CHIPS[model]({}).channels for pin in c.pins} <= set(names)


def test_the_manuals_links_lead_somewhere():
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        for target, anchor in re.findall(
            r"]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()
        ):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
                assert anchor in [h.lower().replace(" ", "-") for h in headings], (
                    page.name,
                    anchor,
                )
