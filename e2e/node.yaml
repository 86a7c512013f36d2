# A node for ESPHome's Linux platform, with the shipped proxy.
esphome:
  name: lv52xx-node-a
  friendly_name: Node

host:
  mac_address: "06:a1:b2:c3:d4:e5"

api:

logger:
  # At this level the platform logs each edge of a pin.
  level: ${log_level}

substitutions:
  log_level: DEBUG
  proxy: ../custom_components/lv52xx/proxy/lv52xx-proxy.yaml
  turn_interval: ${"1ms" if log_level == "DEBUG" else "24h"}

i2c:
  id: shared_bus
  device: /dev/null
  scan: false

packages:
  lv52xx: !include
    file: ${proxy}
    vars:
      lv52xx_i2c: shared_bus
      lv52xx_pins: [1, 2, 3, 4, 5, 6, 7, 8]

# Stand for the user's own components: an output, and something that needs its turns.
output:
  - platform: gpio
    id: own_output
    pin: 20

interval:
  - interval: ${turn_interval}
    then:
      - lambda: |-
          printf("TURN\n");
