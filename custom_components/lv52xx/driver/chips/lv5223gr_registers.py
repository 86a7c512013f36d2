"""The LV5223GR's register map. The channel order is R1, G1, B1, R2, G2, B2."""

from enum import IntFlag

from .description import Field

CONTROL = 0x00
CURRENTS = range(0x01, 0x07)
SLOPES = (0x07, 0x08)
GENERATORS = (0x09, 0x0A)
OFF_POSITIONS = range(0x0B, 0x17, 2)
ON_POSITIONS = range(0x0C, 0x17, 2)
GPO = 0x17
STROBES = {"red": 0x18, "green": 0x19}

COLORS = ("R1", "G1", "B1", "R2", "G2", "B2")
GROUPS = (range(3), range(3, 6))
SWITCHES = tuple(0x04 << channel for channel in range(6))
GPO_OUTPUTS = (0x01, 0x02, 0x04)
GPO_ENABLES = (0x20, 0x40, 0x80)
SCTEN = 0x80
CODE = 0x1F
FCTEN = 0x80


class Control(IntFlag):
    """The two lowest bits of register 00. The other bits switch the channels on."""

    # Despite the name, 1 means running and 0 means standby.
    STBY = 0x01
    CPSW = 0x02


class Generator(IntFlag):
    """The control bits of the fade generators' registers, 09 and 0A.

    The three lowest bits, which select the period, are not listed. Only 09 has SYNC.
    """

    GRON = 0x08
    GR1M = 0x10
    SYNC = 0x20


FIELDS = (
    Field("STBY", CONTROL, Control.STBY),
    Field("CPSW", CONTROL, Control.CPSW),
    Field("SYNC", GENERATORS[0], Generator.SYNC),
    *(
        field
        for channel, color in enumerate(COLORS)
        for field in (
            Field(f"{color}SW", CONTROL, SWITCHES[channel]),
            Field(color, CURRENTS[channel], CODE),
            Field(f"{color}Aoff", OFF_POSITIONS[channel], 0x3F),
            Field(f"{color}Aon", ON_POSITIONS[channel], 0x3F),
        )
    ),
    *(
        field
        for group, channels in enumerate(GROUPS)
        for field in (
            Field(f"SCTEN{group + 1}", CURRENTS[channels[0]], SCTEN),
            Field(f"FOUT{group + 1}", SLOPES[group], 0x38),
            Field(f"FIN{group + 1}", SLOPES[group], 0x07),
            Field(f"GR1M{group + 1}", GENERATORS[group], Generator.GR1M),
            Field(f"GRON{group + 1}", GENERATORS[group], Generator.GRON),
            Field(f"AT{group + 1}", GENERATORS[group], 0x07),
        )
    ),
    *(Field(f"GPO{n}EN", GPO, bit) for n, bit in enumerate(GPO_ENABLES, 1)),
    *(Field(f"GPO{n}", GPO, bit) for n, bit in enumerate(GPO_OUTPUTS, 1)),
    Field("FCTENR2", STROBES["red"], FCTEN),
    Field("FCTR2", STROBES["red"], 0x0F),
    Field("FCTENG2", STROBES["green"], FCTEN),
    Field("FCTG2", STROBES["green"], 0x0F),
)
