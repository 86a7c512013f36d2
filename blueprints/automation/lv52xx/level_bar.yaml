blueprint:
  name: LV52xx level bar
  description: >-
    Makes a strip show a number, or what is left of a timer. While the number is
    unknown, the first pixel breathes amber.
  domain: automation
  input:
    watched:
      name: Sensor or timer
      selector:
        entity:
          filter:
            domain: [sensor, number, input_number, counter, timer]
    strip:
      name: Strip
      selector:
        entity:
          filter:
            integration: lv52xx
            domain: light
    minimum:
      name: Empty at
      description: Not used for a timer.
      default: 0
      selector:
        number: { mode: box, step: any }
    maximum:
      name: Full at
      description: Not used for a timer.
      default: 100
      selector:
        number: { mode: box, step: any }
    colors:
      name: Colours
      description: >-
        Such as "red, yellow, lime" for a gradient, or "0: red, 20: lime" for
        thresholds, which for a timer are in percent. Without any, the light's colour.
      default: ""
      selector:
        text:
    origin:
      name: Grows from
      default: start
      selector:
        select:
          options:
            - { value: start, label: The start }
            - { value: end, label: The end }
            - { value: center, label: The centre }
            - { value: zero, label: "Zero, to either side" }

mode: restart

variables:
  watched: !input watched

triggers:
  - trigger: state
    entity_id: !input watched
  - trigger: state
    entity_id: !input strip
    from: unavailable
  - trigger: homeassistant
    event: start

actions:
  - if: "{{ not (states(watched) | is_number or states(watched) in ['active', 'paused', 'idle']) }}"
    then:
      - action: lv52xx.show_alert
        target:
          entity_id: !input strip
        data:
          name: "{{ watched }}"
          pixels: 1
          rgb_color: orange
          style: breathe
          priority: 1
      - stop: There is nothing to show.
  - action: lv52xx.clear_alert
    target:
      entity_id: !input strip
    data:
      name: "{{ watched }}"
  - if: "{{ watched.startswith('timer.') }}"
    then:
      - variables:
          left: >-
            {% if is_state(watched, 'active') %}
              {{ [as_timestamp(state_attr(watched, 'finishes_at')) - as_timestamp(now()), 0] | max }}
            {% elif is_state(watched, 'paused') %}
              {{ as_timedelta(state_attr(watched, 'remaining')).total_seconds() }}
            {% else %}
              0
            {% endif %}
          percent: >-
            {{ 100 * left / [as_timedelta(state_attr(watched, 'duration')).total_seconds(), 1] | max }}
      - action: lv52xx.show_level
        target:
          entity_id: !input strip
        data:
          start_value: "{{ percent }}"
          value: "{{ 0 if is_state(watched, 'active') else percent }}"
          colors: !input colors
          origin: !input origin
          transition: "{{ left if is_state(watched, 'active') else 0 }}"
    else:
      - action: lv52xx.show_level
        target:
          entity_id: !input strip
        data:
          value: "{{ states(watched) }}"
          min: !input minimum
          max: !input maximum
          colors: !input colors
          origin: !input origin
          transition: 0.5
