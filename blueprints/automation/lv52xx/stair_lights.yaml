blueprint:
  name: LV52xx stair lights
  description: >-
    Lights a strip along the stairs, starting at the end where you step on. The strip
    fades out once both sensors have been quiet for a while. If you have turned the
    strip on yourself, it is left alone.
  domain: automation
  input:
    first_sensor:
      name: Sensor at the first pixel
      selector:
        entity:
          filter:
            domain: [binary_sensor, input_boolean]
    last_sensor:
      name: Sensor at the last pixel
      selector:
        entity:
          filter:
            domain: [binary_sensor, input_boolean]
    strip:
      name: Strip
      selector:
        entity:
          filter:
            integration: lv52xx
            domain: light
    fill_seconds:
      name: Time to light all steps
      default: 3
      selector:
        number: { min: 0, max: 30, step: 0.5, mode: box, unit_of_measurement: s }
    stay_seconds:
      name: Time to stay on
      description: Counted from the moment when neither sensor sees anyone.
      default: 30
      selector:
        number: { min: 1, max: 3600, mode: box, unit_of_measurement: s }

mode: restart

variables:
  strip: !input strip
  first_sensor: !input first_sensor
  last_sensor: !input last_sensor

triggers:
  - trigger: state
    entity_id: !input first_sensor
    to: "on"
    id: start
  - trigger: state
    entity_id: !input last_sensor
    to: "on"
    id: end

conditions:
  - "{{ is_state(strip, 'off') or is_state_attr(strip, 'effect', 'level') }}"

actions:
  - if: "{{ is_state(strip, 'off') }}"
    then:
      - action: lv52xx.show_level
        target:
          entity_id: !input strip
        data:
          start_value: 0
          value: 100
          origin: "{{ trigger.id }}"
          transition: !input fill_seconds
  - wait_template: "{{ not is_state(first_sensor, 'on') and not is_state(last_sensor, 'on') }}"
  - delay:
      seconds: !input stay_seconds
  - condition: "{{ is_state_attr(strip, 'effect', 'level') }}"
  # Without this, the strip would come back as a bar when you next turn it on.
  - action: light.turn_on
    target:
      entity_id: !input strip
    data:
      effect: "off"
      transition: 0
  - action: light.turn_off
    target:
      entity_id: !input strip
    data:
      transition: 2
