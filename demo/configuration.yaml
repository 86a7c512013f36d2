# No default_config, so nothing looks around the network.
homeassistant:
  name: LV52xx demo
  country: GB
  auth_providers:
    # No login. This is safe only because start.py binds the server to loopback.
    - type: trusted_networks
      trusted_networks: [127.0.0.1]
      allow_bypass_login: true

logger:
  default: warning
  logs:
    custom_components.lv52xx: info
    # These miss libraries for cameras and compression, which the demo does not need.
    aiohttp_fast_zlib: critical
    haffmpeg: critical
    homeassistant.components.camera.img_util: critical

frontend:
lv52xx_demo:

input_boolean:
  leak:
    name: Leak
    icon: mdi:water-alert
  door:
    name: Door
    icon: mdi:door

input_button:
  power_cut:
    name: Cut Desk's power
    icon: mdi:power-plug-off

input_number:
  level:
    name: Level
    icon: mdi:gauge
    min: 0
    max: 100

timer:
  tea:
    name: Tea
    icon: mdi:tea
    duration: 20

automation: !include automations.yaml
scene: !include scenes.yaml
