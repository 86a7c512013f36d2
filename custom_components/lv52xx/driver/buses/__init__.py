"""The transports that reach a chip, and the worker thread that owns each bus.

- A link is the object that sends bytes to one chip.
- A port wraps a link. It retries failed writes, and drives the chip's enable pin.
- A frame is one update of the LEDs: all the writes for one point in time.
- A node is an ESPHome device that drives chips on behalf of the host.
- The host is the computer that runs this driver.
"""
