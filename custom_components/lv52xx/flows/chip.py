"""The forms that add a chip, or change how the chip is connected.

Terms used here:
- host: the computer that runs Home Assistant.
- proxy: the YAML package that lets an ESPHome device forward data to a chip.
- line: a GPIO pin.
"""

import dataclasses
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_IMPORT,
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE
from homeassistant.helpers.selector import BooleanSelector

from ..const import (
    CONF_CHECK,
    CONF_CHIP,
    CONF_CONNECTION,
    DOMAIN,
)
from ..driver.buses.wiring import Wiring
from ..driver.chips import CHIPS
from ..driver.errors import DriverError, SettingError
from ..driver.interface import Connection
from ..runtime.esphome import async_list_nodes
from ..runtime.host import async_get_host
from ..settings.chip import is_readable, wiring_as_data
from ..settings.typed_ranges import parse_addresses
from .fields import (
    Fields,
    answers_in,
    choice,
)
from .new_chip import NewChip, board_fields
from .node import package_text, proxy_text, to_copy
from .showing import show_form
from .wiring import (
    CONFIRM_BUS,
    DOUBTS,
    MUX_ADDRESS,
    async_check_wiring,
    async_wiring_form,
)

_STEPS = {
    Connection.I2C: "i2c",
    Connection.SPI: "spi",
    Connection.SPI_TWO_WIRE: "spi",
    Connection.GPIO: "gpio",
    Connection.GPIO_TWO_WIRE: "gpio",
    Connection.ESPHOME: "esphome",
}
_KNOWN_KEYS = {CONF_CHIP, *(field.name for field in dataclasses.fields(Wiring))}


class ChipSteps(ConfigFlow):
    """The flow steps that ask for a chip's connection type, and then for its wiring."""

    _chip_name: str
    _chip: str
    _connection: Connection
    _new: NewChip
    _entry: ConfigEntry | None = None
    # The config entries of the new chips, except for the last chip, whose entry is
    # created by this flow's result. None until the new chips are being created.
    _added: list[ConfigEntry] | None = None
    # The details of the warning that the previous form showed, such as the path of a
    # bus that the host uses for its own hardware. None if there was no warning.
    _doubted: dict[str, str] | None = None

    async def async_add_chip(self, model: str, name: str) -> ConfigFlowResult:
        """Show the first form for a new chip. The name may be empty."""
        self._chip, self._chip_name = model, name
        return await self.async_step_connection()

    async def async_reconfigure_chip(
        self, entry: ConfigEntry, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        """Show the connection form of an existing chip, or handle the form's input."""
        if not is_readable(entry):
            return self.async_abort(reason="chip_unreadable")
        self._entry, self._chip = entry, entry.data[CONF_CHIP]
        return await self.async_step_connection(user_input)

    async def async_step_connection(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the connection type. For a new chip, also ask about its circuit."""
        chip = CHIPS[self._chip]
        error = None
        if user_input is not None:
            self._connection = Connection(user_input[CONF_CONNECTION])
            try:
                self._take_answers(answers_in(user_input))
            except DriverError as refusal:
                error = refusal
            else:
                if self._connection is Connection.SIMULATED:
                    return await self._async_finish(
                        [Wiring(connection=self._connection)]
                    )
                if self._connection is Connection.ESPHOME and not async_list_nodes(
                    self.hass
                ):
                    return await self.async_step_proxy_file()
                return await self.async_step_wiring()

        default = (
            self._entry.data[CONF_CONNECTION] if self._entry else chip.CONNECTIONS[0]
        )
        fields: Fields = {
            vol.Required(CONF_CONNECTION, default=str(default)): choice(
                (*chip.CONNECTIONS, Connection.ESPHOME, Connection.SIMULATED),
                CONF_CONNECTION,
            )
        }
        if self._entry is None:
            fields |= board_fields(chip)
        step_id = SOURCE_RECONFIGURE if self._entry else "connection"
        return show_form(self, step_id, fields, user_input, error, model=chip.MODEL)

    def _take_answers(self, user_input: dict[str, Any]) -> None:
        if self._entry is None:
            self._new = NewChip.from_answers(self._chip, self._chip_name, user_input)

    async def async_step_proxy_file(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the proxy's YAML file, for the user to copy.

        This step appears when no ESPHome device runs the proxy yet.
        """
        if user_input is not None:
            return await self.async_step_proxy_package()
        text = await self.hass.async_add_executor_job(proxy_text)
        return self.async_show_form(
            step_id="proxy_file", data_schema=to_copy(text), last_step=False
        )

    async def async_step_proxy_package(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show the YAML that adds the proxy to an ESPHome device's configuration.

        The user can continue to the wiring form only when a device runs the proxy.
        """
        if user_input is not None and async_list_nodes(self.hass):
            return await self.async_step_wiring()
        fields = to_copy(package_text(CHIPS[self._chip])).schema
        error = None if user_input is None else SettingError("no_proxy")
        return show_form(self, "proxy_package", fields, None, error, last_step=False)

    async def async_step_wiring(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the bus and the lines, and check that they can be used."""
        chip = CHIPS[self._chip]
        error = None
        if user_input is not None:
            try:
                async with async_get_host(self.hass).placement_lock:
                    return await self._async_finish(await self._async_check(user_input))
            except DriverError as refusal:
                error = refusal

        fields = await async_wiring_form(
            self.hass, chip, self._connection, several=self._entry is None
        )
        self._doubted = error.details if error and error.cause in DOUBTS else None
        if self._doubted is not None:
            # Clear the checkbox. A confirmation is valid only for the bus that the
            # warning named.
            user_input = {**(user_input or {}), CONFIRM_BUS: False}
            fields[vol.Optional(CONFIRM_BUS)] = BooleanSelector()
        return show_form(
            self,
            _STEPS[self._connection],
            fields,
            user_input or self._stored_wiring(),
            error,
            last_step=True,
            model=chip.MODEL,
            pin=chip.ENABLE_PIN.name,
        )

    # These steps share one handler. Each step has its own ID, because each kind of bus
    # needs its own help text.
    async_step_i2c = async_step_spi = async_step_gpio = async_step_esphome = (
        async_step_wiring
    )

    async def async_step_import(self, entry: dict[str, Any]) -> ConfigFlowResult:
        """Create a config entry for a chip or strip, on behalf of another flow.

        A flow can create only one entry itself. `entry` holds the arguments for
        `async_create_entry`, which the other flow has already validated.
        """
        return self.async_create_entry(**entry)

    async def _async_check(self, user_input: dict[str, Any]) -> list[Wiring]:
        """Validate the wiring form, and return one wiring for each address entered.

        Raise DriverError if any of the wirings cannot be used.
        """
        chip, values = CHIPS[self._chip], answers_in(user_input)
        addresses = [values.get(CONF_ADDRESS, 0)]
        if isinstance(addresses[0], str):
            is_row = self._entry is None and self._new.layout.pixel_kind is not None
            addresses = parse_addresses(
                addresses[0], chip.ADDRESSES, order_counts=is_row
            )
        return [
            await async_check_wiring(
                self.hass,
                chip,
                self._connection,
                values | {CONF_ADDRESS: address},
                self._entry,
                self._confirmed_device(user_input),
            )
            for address in addresses
        ]

    def _confirmed_device(self, user_input: dict[str, Any]) -> str | None:
        if self._doubted is not None and user_input.get(CONFIRM_BUS):
            return self._doubted[CONF_DEVICE]
        # A bus that is already stored needs no new confirmation, provided that the
        # connection type is unchanged and that the stored wiring does not use a GPIO
        # line as chip select.
        stored = self._entry.data if self._entry else {}
        is_used_alike = (
            stored.get(CONF_CONNECTION) == self._connection
            and "select_line" not in stored
        )
        return stored.get(CONF_DEVICE) if is_used_alike else None

    def _stored_wiring(self) -> dict[str, Any] | None:
        if self._entry is None:
            return None
        values = dict(self._entry.data)
        if _STEPS.get(values[CONF_CONNECTION]) != _STEPS[self._connection]:
            # The user chose another kind of bus. Of the stored values, only the address
            # is still valid, because the chip's address pins set it.
            return {"address": values["address"]}
        if MUX_ADDRESS in values:
            values[MUX_ADDRESS] = f"{values[MUX_ADDRESS]:#x}"
        return values

    def _share_clock(self, wiring: Wiring) -> None:
        """Store the new clock frequency for every chip on the same SPI device."""
        for entry in self._async_current_entries(include_ignore=False):
            if (
                wiring.connection.is_spi
                and entry.data.get("bus_id") == wiring.bus_id
                and is_readable(entry)
            ):
                data = entry.data | {"clock_khz": wiring.clock_khz}
                self.hass.config_entries.async_update_entry(entry, data=data)

    async def _async_finish(self, wirings: list[Wiring]) -> ConfigFlowResult:
        if self._entry is not None:
            return self._rewire(self._entry, wirings[0])

        def entry_for(wiring: Wiring) -> dict[str, Any]:
            others = self._async_current_entries(include_ignore=False)
            return self._new.entry(wiring, others, is_one_of_many=len(wirings) > 1)

        # A flow can create only one entry, so import flows create the others.
        self._added = [await self._async_import(entry_for(w)) for w in wirings[:-1]]
        is_real = self._connection is not Connection.SIMULATED
        return self.async_create_entry(
            **entry_for(wirings[-1]), description=CONF_CHECK if is_real else None
        )

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        # Create the strip here, because it needs the entry IDs of all its chips. The
        # last chip's entry did not exist before this call.
        if self._added is not None:
            chips = [*self._added, result["result"]]
            if strip := self._new.strip(chips, self._async_current_entries()):
                await self._async_import(strip)
        return result

    async def _async_import(self, entry: dict[str, Any]) -> ConfigEntry:
        result = await self.hass.config_entries.flow.async_init(
            DOMAIN, context={"source": SOURCE_IMPORT}, data=entry
        )
        return result["result"]

    def _rewire(self, entry: ConfigEntry, wiring: Wiring) -> ConfigFlowResult:
        self._share_clock(wiring)
        # Keep unknown keys, which may be from a later release.
        later = {k: v for k, v in entry.data.items() if k not in _KNOWN_KEYS}
        data = later | wiring_as_data(self._chip, wiring)
        if entry.state is ConfigEntryState.SETUP_RETRY:
            # Reload even if the wiring is unchanged, since the user may have fixed the
            # fault.
            return self.async_update_reload_and_abort(entry, data=data)
        return self.async_update_and_abort(entry, data=data)
