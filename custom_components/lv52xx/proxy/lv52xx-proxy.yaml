# Lets the lv52xx integration reach LED drivers that are wired to this device.
# docs/esphome.md says how to include it, and describes the protocol.
#
# It carries out lists of bus steps and answers. It knows nothing about the chips.

defaults:
  # The ID of an I²C bus, which sensors may share.
  lv52xx_i2c: ""
  # The numbers of the GPIO pins for clock, data, select, STBY and RESET.
  lv52xx_pins: []

output: >-
  [<% for pin in lv52xx_pins %>
  {"platform": "gpio", "id": "lv52xx_pin_${pin | int}", "pin": ${pin | int}},
  <% endfor %>]

globals:
  - id: lv52xx_answer
    type: std::string

script:
  # Runs from the first step of a turn of ESPHome's loop until the next turn begins.
  - id: lv52xx_turn
    then:
      - delay: 0ms

api:
  actions:
    - action: lv52xx_proxy
      supports_response: status
      variables:
        steps: string
      then:
        # Asked once in each turn of the loop, until this call's list is done.
        - wait_until:
            lambda: |-
              enum : uint8_t { CHIP = 1, RESUME, I2C, I2C_ANYWAY, SHIFT, PAUSE, PIN };
              const uint8_t VERSION = 1, NO_PIN = 0xFF;
              const size_t HEADER = 5, MOST_BYTES = 1536, MOST_LISTS = 16;
              // A group is never interrupted, so a turn lasts at most twice this.
              const uint32_t GROUP_US = 10000, I2C_BYTE_US = 180, SHIFT_BYTE_US = 40;

              struct List {
                uint32_t call;
                std::vector<uint8_t> bytes;
                size_t next;
                std::string failures;
              };
              static std::vector<List> lists;
              // By chip: a step has failed, so the later ones would be out of order.
              static bool halted[256];
              static uint32_t spent_us;
              static HighFrequencyLoopRequester hurry;

              // Returns whether the pin is ours. A negative level changes nothing.
              auto set_pin = [](uint8_t pin, int level) -> bool {
                <% for pin in lv52xx_pins %>
                if (pin == ${pin | int}) {
                  if (level >= 0) id(lv52xx_pin_${pin | int}).set_state(level);
                  return true;
                }
                <% endfor %>
                return false;
              };
              const bool has_i2c = ${"true" if lv52xx_i2c else "false"};
              // Returns ESPHome's error code, after up to three quick tries.
              auto write_i2c = [](const uint8_t *step, size_t size) -> int {
                int error = 0;
                <% if lv52xx_i2c %>
                const uint32_t start_us = micros();
                for (int tries = 0; tries < 3 && micros() - start_us < 2000; tries++) {
                  error = id(${lv52xx_i2c}).write_readv(step[0], step + 1, size - 1, nullptr, 0);
                  if (!error) break;
                }
                <% endif %>
                return error;
              };
              auto shift = [&](const uint8_t *step, size_t size) {
                const uint8_t clock = step[0], data = step[1], select = step[2];
                if (size == 3) return;
                set_pin(select, 1);
                for (size_t at = 3; at < size; at++) {
                  for (int bit = 7; bit >= 0; bit--) {
                    set_pin(data, step[at] >> bit & 1);
                    // At least one whole microsecond.
                    delay_microseconds_safe(2);
                    set_pin(clock, 1);
                    delay_microseconds_safe(2);
                    set_pin(clock, 0);
                  }
                }
                delay_microseconds_safe(2);
                set_pin(select, 0);
                delay_microseconds_safe(2);
              };
              auto answer = [&](const std::string &news) {
                id(lv52xx_answer) = "v=" + std::to_string(VERSION) +
                    " ms=" + std::to_string(millis()) +
                    " pins=${lv52xx_pins | join(',')}" + news;
                return true;
              };
              // Decodes the text, and returns why it is refused, if it is.
              auto check = [&](std::vector<uint8_t> &bytes) -> const char * {
                if (steps.size() > 2 * MOST_BYTES) return "size";
                bytes.resize(steps.size() / 2);
                if (steps.size() < 2 || steps.size() % 2 ||
                    parse_hex(steps.c_str(), steps.size(), bytes.data(), bytes.size()) != steps.size())
                  return "malformed";
                if (bytes[0] != VERSION) return "version";
                if (bytes.size() < HEADER) return "malformed";
                uint32_t group_us = 0;
                for (size_t at = HEADER; at < bytes.size(); at += 2 + bytes[at + 1]) {
                  if (at + 2 > bytes.size() || at + 2 + bytes[at + 1] > bytes.size()) return "malformed";
                  const uint8_t kind = bytes[at], size = bytes[at + 1], *step = bytes.data() + at + 2;
                  if (kind == CHIP && size == 1) {
                    group_us = 0;
                  } else if (at == HEADER) {
                    return "malformed";
                  } else if ((kind == I2C || kind == I2C_ANYWAY) && size >= 1) {
                    if (step[0] < 0x70 || step[0] > 0x77) return "address";
                    if (!has_i2c) return "i2c";
                    group_us += size * I2C_BYTE_US;
                  } else if (kind == SHIFT && size >= 3) {
                    if (!set_pin(step[0], -1) || !set_pin(step[1], -1) ||
                        (step[2] != NO_PIN && !set_pin(step[2], -1)))
                      return "pin";
                    group_us += size * SHIFT_BYTE_US;
                  } else if (kind == PAUSE && size == 2) {
                    group_us += encode_uint16(step[0], step[1]);
                  } else if (kind == PIN && size == 2 && step[1] <= 1) {
                    if (!set_pin(step[0], -1)) return "pin";
                  } else if (kind != RESUME || size != 0) {
                    return "malformed";
                  }
                  if (group_us > GROUP_US) return "size";
                }
                return lists.size() < MOST_LISTS ? nullptr : "busy";
              };
              auto run_group = [&](List &list) {
                const std::vector<uint8_t> &bytes = list.bytes;
                const uint8_t chip = bytes[list.next + 2];
                auto fail = [&](int address, int error) {
                  halted[chip] = true;
                  list.failures += (list.failures.empty() ? " failed=" : ",") + std::to_string(chip) +
                      ":" + std::to_string(address) + ":" + std::to_string(error);
                };
                const uint32_t deadline_ms = encode_uint32(bytes[1], bytes[2], bytes[3], bytes[4]);
                if (deadline_ms && (int32_t) (millis() - deadline_ms) > 0 && !halted[chip]) fail(0, 0);
                do {
                  const uint8_t kind = bytes[list.next], size = bytes[list.next + 1];
                  const uint8_t *step = bytes.data() + list.next + 2;
                  list.next += 2 + size;
                  if (kind == RESUME) halted[chip] = false;
                  if (kind == I2C_ANYWAY) write_i2c(step, size);
                  if (halted[chip]) continue;
                  if (kind == SHIFT) shift(step, size);
                  if (kind == PAUSE) delay_microseconds_safe(encode_uint16(step[0], step[1]) + 1);
                  if (kind == PIN) set_pin(step[0], step[1]);
                  if (kind == I2C) {
                    if (const int error = write_i2c(step, size)) fail(step[0], error);
                  }
                } while (list.next < bytes.size() && bytes[list.next] != CHIP);
              };

              bool is_known = false;
              for (const List &list : lists) is_known |= list.call == call_id;
              if (!is_known) {
                std::vector<uint8_t> bytes;
                if (const char *why = check(bytes)) return answer(std::string(" refused=") + why);
                lists.push_back({call_id, std::move(bytes), HEADER, ""});
              }
              hurry.start();
              List &list = lists.front();
              if (list.call != call_id) return false;
              if (!id(lv52xx_turn).is_running()) {
                id(lv52xx_turn).execute();
                spent_us = 0;
              }
              while (list.next < list.bytes.size()) {
                if (spent_us >= GROUP_US) return false;
                const uint32_t start_us = micros();
                run_group(list);
                spent_us += micros() - start_us;
              }
              answer(list.failures);
              lists.erase(lists.begin());
              if (lists.empty()) hurry.stop();
              return true;
        # As text, because an answer with data would need a JSON library.
        - api.respond:
            success: true
            error_message: !lambda return id(lv52xx_answer);
