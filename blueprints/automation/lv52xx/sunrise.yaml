blueprint:
  name: LV52xx sunrise
  description: >-
    Brings lights from darkness to daylight. A call that changes only their colour
    leaves the rise alone, and so does a restart. Turning them off ends it.
  domain: automation
  input:
    time:
      name: Start time
      selector:
        time:
    minutes:
      name: Length
      default: 30
      selector:
        number: { min: 1, max: 109, mode: box, unit_of_measurement: min }
    lights:
      name: Lights
      selector:
        entity:
          multiple: true
          filter:
            domain: light

variables:
  minutes: !input minutes

triggers:
  - trigger: time
    at: !input time

actions:
  # From off, the fade starts on the chip's first step.
  - action: light.turn_off
    target:
      entity_id: !input lights
    data:
      transition: 0
  - action: light.turn_on
    target:
      entity_id: !input lights
    data:
      brightness: 255
      color_temp_kelvin: 2000
      transition: "{{ minutes * 60 }}"
  - action: light.turn_on
    target:
      entity_id: !input lights
    data:
      color_temp_kelvin: 5000
      transition: "{{ minutes * 60 }}"
