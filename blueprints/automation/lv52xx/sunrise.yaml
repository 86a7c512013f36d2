blueprint:
  name: LV52xx sunrise
  description: >-
    Brings lights from a dim glow to daylight. Any other command, such as turning
    them off, ends the sunrise.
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
            integration: lv52xx
            domain: light

variables:
  minutes: !input minutes

triggers:
  - trigger: time
    at: !input time

actions:
  - action: light.turn_on
    target:
      entity_id: !input lights
    data:
      brightness: 1
      color_temp_kelvin: 2000
      effect: "off"
      transition: 0
  - action: light.turn_on
    target:
      entity_id: !input lights
    data:
      brightness: 255
      color_temp_kelvin: 5000
      transition: "{{ minutes * 60 }}"
