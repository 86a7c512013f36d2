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
  stairs_bottom:
    name: Stairs bottom
    icon: mdi:stairs-up
  stairs_top:
    name: Stairs top
    icon: mdi:stairs-down

input_button:
  power_cut:
    name: Cut Desk's power
    icon: mdi:power-plug-off
  ring:
    name: Ring the bell
    icon: mdi:doorbell

input_number:
  level: { name: Level, icon: "mdi:gauge", min: 0, max: 100 }
  co2: { name: CO2, icon: "mdi:molecule-co2", min: 400, max: 2000, step: 50, unit_of_measurement: ppm }
  solar: { name: Solar power, icon: "mdi:solar-power", min: 0, max: 4, step: 0.1, unit_of_measurement: kW }
  battery: { name: Battery, icon: "mdi:battery", min: 0, max: 100, unit_of_measurement: "%" }
  garden: { name: Garden, icon: "mdi:thermometer", min: 0, max: 100, unit_of_measurement: °F }

timer:
  tea:
    name: Tea
    icon: mdi:tea
    duration: 20

# These stand for the devices of a real house, and follow the helpers above.
template:
  - binary_sensor:
      - name: Sink
        device_class: moisture
        state: "{{ is_state('input_boolean.leak', 'on') }}"
      - name: Patio door
        device_class: door
        state: "{{ is_state('input_boolean.door', 'on') }}"
    lock:
      - name: Front lock
        optimistic: true
        lock: []
        unlock: []
    sensor:
      - name: Washer time left
        state: "{{ timedelta(minutes=states('input_number.level') | int(0)) }}"
  - triggers:
      - trigger: state
        entity_id: input_button.ring
        not_from: unavailable
        not_to: [unavailable, unknown]
    event:
      - name: Doorbell
        device_class: doorbell
        event_type: ring
        event_types: "{{ ['ring'] }}"

automation: !include automations.yaml
scene: !include scenes.yaml
