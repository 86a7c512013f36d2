"""Home Assistant makes voluptuous an alias of probatio when it starts."""

from probatio import *  # noqa: F403
