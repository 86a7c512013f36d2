play_pattern:
  target:
    entity:
      domain: light
  fields:
    period:
      default: 1
      selector:
        number: { min: 0.05, max: 3600, step: any, mode: box, unit_of_measurement: "s" }
    repeat:
      default: 1
      selector:
        number: { min: 0, max: 100000, step: 1, mode: box }
    on_position:
      default: 0
      selector:
        number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
    off_position:
      default: 50
      selector:
        number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
    fade_in:
      default: 0
      selector:
        number: { min: 0, max: 3600, step: any, mode: box, unit_of_measurement: "s" }
    fade_out:
      default: 0
      selector:
        number: { min: 0, max: 3600, step: any, mode: box, unit_of_measurement: "s" }
    phase_offset:
      default: 0
      selector:
        number: { min: -100, max: 100, step: any, mode: box, unit_of_measurement: "%" }
    rgb_color:
      selector:
        color_rgb:
    brightness:
      selector:
        number: { min: 1, max: 255, step: 1, mode: box }
    per_color:
      collapsed: true
      fields:
        red_on_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
        red_off_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
        green_on_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
        green_off_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
        blue_on_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
        blue_off_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
        white_on_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
        white_off_position:
          selector:
            number: { min: 0, max: 100, step: any, mode: box, unit_of_measurement: "%" }
stop_pattern:
  target:
    entity:
      domain: light
stop_transition:
  target:
    entity:
      domain: light
show_alert:
  target:
    entity:
      domain: light
  fields:
    name:
      required: true
      example: Water leak
      selector:
        text:
    priority:
      default: 50
      selector:
        number: { min: 0, max: 100, step: 1, mode: box }
    rgb_color:
      example: "[255, 0, 0]"
      selector:
        color_rgb:
    brightness:
      default: 255
      selector:
        number: { min: 1, max: 255, step: 1, mode: box }
    style:
      default: breathe
      selector:
        select:
          # The automation editor loads no translations for a selector's options.
          options:
            - { value: steady, label: Steady }
            - { value: blink, label: Blink }
            - { value: double_blink, label: Double blink }
            - { value: breathe, label: Breathe }
    period:
      selector:
        number: { min: 0.05, max: 3600, step: any, mode: box, unit_of_measurement: "s" }
    duration:
      selector:
        duration:
    pixels:
      example: 8-9
      selector:
        text:
clear_alert:
  target:
    entity:
      domain: light
  fields:
    name:
      example: Water leak
      selector:
        text:
show_level:
  target:
    entity:
      domain: light
  fields:
    value:
      required: true
      example: sensor.tank
      selector:
        template:
    start_value:
      selector:
        template:
    min:
      default: 0
      selector:
        number: { step: any, mode: box }
    max:
      default: 100
      selector:
        number: { step: any, mode: box }
    transition:
      selector:
        number: { min: 0, max: 604800, step: any, mode: box, unit_of_measurement: "s" }
    colors:
      example: "0: red, 20: yellow, 50: lime"
      selector:
        text:
    origin:
      default: start
      selector:
        select:
          options:
            - { value: start, label: The start }
            - { value: end, label: The end }
            - { value: center, label: The centre }
            - { value: zero, label: "Zero, to either side" }
set_pixels:
  target:
    entity:
      domain: light
  fields:
    colors:
      required: true
      example: "red, #ff8800, blue"
      selector:
        text:
    fit:
      default: none
      selector:
        select:
          options:
            - { value: none, label: One colour for each pixel }
            - { value: stretch, label: Stretch }
            - { value: repeat, label: Repeat }
    motion:
      default: none
      selector:
        select:
          options:
            - { value: none, label: Still }
            - { value: scroll, label: Scroll }
    start:
      default: 1
      selector:
        number: { min: 1, max: 2560, step: 1, mode: box }
    transition:
      selector:
        number: { min: 0, max: 6553, step: any, mode: box, unit_of_measurement: "s" }
    name:
      example: Flag
      selector:
        text:
delete_picture:
  target:
    entity:
      domain: light
  fields:
    name:
      required: true
      example: Flag
      selector:
        text:
