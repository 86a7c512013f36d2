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
    color_name:
      example: red
      selector:
        text:
    brightness:
      default: 255
      selector:
        number: { min: 1, max: 255, step: 1, mode: box }
    style:
      default: breathe
      selector:
        select:
          options: [steady, blink, double_blink, breathe]
          translation_key: style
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
      example: 42
      selector:
        number: { step: any, mode: box }
    start_value:
      selector:
        number: { step: any, mode: box }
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
      example: "[green, yellow, red]"
      selector:
        object:
    origin:
      default: start
      selector:
        select:
          options: [start, end, center, zero]
          translation_key: origin
set_pixels:
  target:
    entity:
      domain: light
  fields:
    colors:
      required: true
      example: '[red, "#00ff88", [0, 0, 255]]'
      selector:
        object:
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
