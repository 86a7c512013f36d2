alert_raised:
  target:
    entity:
      integration: lv52xx
      domain: light
  fields:
    name:
      example: Water leak
      selector:
        text:
alert_ended:
  target:
    entity:
      integration: lv52xx
      domain: light
  fields:
    name:
      example: Water leak
      selector:
        text:
