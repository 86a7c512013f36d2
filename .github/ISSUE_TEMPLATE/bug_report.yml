name: Bug report
description: Something does not work, or a real chip differs from what we assume.
body:
  - type: textarea
    id: what
    attributes:
      label: What happened
      description: >-
        What you did, what the LEDs showed, and what you expected. For a check from
        docs/assumptions.md, give its number; a result that agrees is welcome too.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Right after it happens, open the integration's page, choose Download diagnostics
        in the chip's menu, and drop the file here. If no chip could be added, say so.
    validations:
      required: true
  - type: textarea
    id: wiring
    attributes:
      label: Wiring
      description: The host, the supplies, RT, and anything between the host and the chip.
  - type: textarea
    id: log
    attributes:
      label: Log lines that name lv52xx
      description: >-
        Optional. Unlike the diagnostics, these have the names of your chips and lights,
        so take out what you do not want to publish.
      render: text
