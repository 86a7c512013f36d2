blueprint:
  name: LV52xx hold to dim
  description: >-
    Fades lights while a button is held, and stops them when it is let go. They go
    up from the lower half of their range, and down from the upper half, unless you
    fix the direction.
  domain: automation
  input:
    button:
      name: Button
      description: An entity that is on while the button is held.
      selector:
        entity:
          filter:
            domain: [binary_sensor, input_boolean, switch]
    lights:
      name: Lights
      selector:
        entity:
          multiple: true
          filter:
            domain: light
    direction:
      name: Direction
      default: auto
      selector:
        select:
          options:
            - { value: auto, label: Away from the nearer end }
            - { value: up, label: Brighter }
            - { value: down, label: Dimmer }
    seconds:
      name: Time for the whole range
      default: 5
      selector:
        number: { min: 1, max: 60, step: 0.5, mode: box, unit_of_measurement: s }

mode: queued

variables:
  lights: !input lights
  direction: !input direction
  seconds: !input seconds

triggers:
  - trigger: state
    entity_id: !input button
    from: "off"
    to: "on"
    id: held
  # To any state, so that a button which drops out stops the fade too.
  - trigger: state
    entity_id: !input button
    from: "on"
    id: released

actions:
  - if:
      - condition: trigger
        id: released
    then:
      - action: lv52xx.stop_transition
        target:
          entity_id: !input lights
    else:
      - variables:
          start: "{{ state_attr(lights | first, 'brightness') or 0 }}"
          up: "{{ direction == 'up' or (direction == 'auto' and start < 128) }}"
          end: "{{ 255 if up else 1 }}"
      - condition: "{{ up or start > 0 }}"
      - action: light.turn_on
        target:
          entity_id: !input lights
        data:
          brightness: "{{ end }}"
          transition: "{{ seconds * (end - start) | abs / 255 }}"
