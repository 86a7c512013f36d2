blueprint:
  name: LV52xx status light
  description: >-
    Shows an alert on lights while an entity is in some state, or its number is
    above or below a limit. Several of these can share a light.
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
    priority:
      name: Priority
      description: The highest alert on a light shows, and equal ones take turns.
      default: 50
      selector:
        number: { min: 0, max: 100, mode: box }
    above:
      name: Above
      description: For a number, instead of the state. With both limits, passing either one counts.
      default: null
      selector:
        number: { step: any, mode: box }
    below:
      name: Below
      default: null
      selector:
        number: { step: any, mode: box }

mode: queued
max: 100
variables:
  watched: !input watched
  wanted: !input state
  above: !input above
  below: !input below
  soft: !input soft

triggers:
  - trigger: state
    entity_id: !input watched
    to: ~
  # The entity may have changed while this automation was not running.
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

actions:
  - variables:
      # No other automation has this name.
      name: "{{ this.entity_id[-100:] }}"
      verdict: >-
        {% set now = states(watched) %}
        {% if is_number(above) or is_number(below) %}
          {% if not is_number(now) %} unknown
          {% elif is_number(above) and now | float > above | float %} alarm
          {% elif is_number(below) and now | float < below | float %} alarm
          {% else %} calm {% endif %}
        {% elif is_state(watched, wanted if wanted is list else wanted | string) %} alarm
        {% elif now in ('unavailable', 'unknown') %} unknown
        {% else %} calm {% endif %}
  - choose:
      - conditions: "{{ verdict == 'alarm' }}"
        sequence:
          - action: lv52xx.show_alert
            target:
              entity_id: !input lights
            data:
              name: "{{ name }}"
              priority: !input priority
              rgb_color: !input color
              style: "{{ 'breathe' if soft else 'blink' }}"
              period: !input period
      - conditions: "{{ verdict == 'calm' }}"
        sequence:
          - action: lv52xx.clear_alert
            target:
              entity_id: !input lights
            data:
              name: "{{ name }}"
