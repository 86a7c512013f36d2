blueprint:
  name: LV52xx status light
  description: >-
    Plays a pattern on lights while an entity is in some state. Afterwards they
    return to what they showed.
  domain: automation
  input:
    watched:
      name: Entity
      selector:
        entity:
    state:
      name: State
      description: The state as Developer tools shows it, such as on or open.
      default: "on"
      selector:
        text:
    lights:
      name: Lights
      selector:
        entity:
          multiple: true
          filter:
            integration: lv52xx
            domain: light
    color:
      name: Colour
      default: [255, 0, 0]
      selector:
        color_rgb:
    period:
      name: Period
      default: 2
      selector:
        number: { min: 0.1, max: 60, step: 0.1, mode: box, unit_of_measurement: s }
    soft:
      name: Soft edges
      description: Pulse instead of blinking.
      default: true
      selector:
        boolean:

mode: queued
variables:
  period: !input period
  soft: !input soft
  fade: "{{ period / 4 if soft else 0 }}"

triggers:
  - trigger: state
    entity_id: !input watched
    to: !input state
  - trigger: state
    entity_id: !input watched
    from: !input state
  # A pattern does not outlast a restart or a reload.
  - trigger: homeassistant
    event: start
  - trigger: state
    entity_id: !input lights
    from: unavailable

actions:
  - if:
      - condition: state
        entity_id: !input watched
        state: !input state
    then:
      - action: lv52xx.play_pattern
        target:
          entity_id: !input lights
        data:
          rgb_color: !input color
          brightness: 255
          period: !input period
          fade_in: "{{ fade }}"
          fade_out: "{{ fade }}"
          repeat: 0
    else:
      - action: lv52xx.stop_pattern
        target:
          entity_id: !input lights
