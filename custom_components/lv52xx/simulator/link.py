"""The simulated connection between the driver and a virtual chip."""

from .base import VirtualChip


class SimulatedLink:
    """Gives a virtual chip the bytes that a real bus would carry."""

    def __init__(self, chip: VirtualChip) -> None:
        """Connect to a chip."""
        self._chip = chip

    def open(self) -> None:
        """Do nothing: a virtual chip is always there."""

    def send(self, message: bytes) -> None:
        """Pass `message` to the chip as one bus transaction."""
        self._chip.receive(message)

    def close(self) -> None:
        """Do nothing: a virtual chip keeps its registers, as a real one does."""
