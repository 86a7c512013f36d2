blueprint:
  name: LV52xx sleep light
  description: >-
    Turns on a night light at bedtime, and slowly fades it out. Turning the light on or
    off yourself ends the fade.
  domain: automation
  input:
    time:
      name: Bedtime
      selector:
        time:
    lights:
      name: Lights
      selector:
        entity:
          multiple: true
          filter:
            domain: light
    minutes:
      name: Time to fade out
      default: 20
      selector:
        number: { min: 1, max: 109, mode: box, unit_of_measurement: min }
    brightness:
      name: Brightness at bedtime
      default: 40
      selector:
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    color:
      name: Colour
      default: [255, 120, 20]
      selector:
        color_rgb:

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
      brightness_pct: !input brightness
      rgb_color: !input color
      effect: "off"
      transition: 0
  - action: light.turn_off
    target:
      entity_id: !input lights
    data:
      transition: "{{ minutes * 60 }}"
