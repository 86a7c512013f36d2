# Lets the lv52xx integration reach LED drivers that are wired to this device.
# docs/esphome.md says how to include it. docs/proxy-protocol.md describes the protocol.
#
# The proxy runs requests of bus steps, at once or at set times, and replies to each.
# It knows nothing about the chips.

esphome:
  min_version: 2026.4.5

substitutions:
  # The ID of an I²C bus, which sensors may share.
  lv52xx_i2c: ""
  # The pins for clock, data, select, STBY and RESET, such as 18, GPIO18 or D5.
  lv52xx_pins: []

output: >-
  [<% for pin in (lv52xx_pins | string | replace(",", " ") | replace("'", " ")).strip("[]").split() %>
  {"platform": "gpio", "id": "lv52xx_pin_${pin | trim}", "pin": {"number": "${pin | trim}", "id": "lv52xx_gpio_${pin | trim}"}},
  <% endfor %>]

globals:
  - id: lv52xx_answer
    type: std::string
  # Plays what is due, and returns whether the queue is empty.
  - id: lv52xx_play
    type: std::function<bool()>

script:
  # Runs from the first step of a turn of ESPHome's loop until the next turn begins.
  - id: lv52xx_turn
    then:
      - delay: 0ms
  - id: lv52xx_player
    then:
      - wait_until:
          lambda: return id(lv52xx_play)();

api:
  actions:
    - action: lv52xx_proxy
      supports_response: status
      variables:
        steps: string
      then:
        # Asked once in each turn of the loop, until this call's request is done.
        - wait_until:
            lambda: |-
              enum : uint8_t {
                LV52XX_CHIP = 1, LV52XX_RESUME, LV52XX_I2C, LV52XX_I2C_ANYWAY, LV52XX_SHIFT,
                LV52XX_PAUSE, LV52XX_PIN, LV52XX_MARK, LV52XX_LATER, LV52XX_CUT,
                LV52XX_VERSION = 1, LV52XX_NO_PIN = 0xFF
              };
              enum : uint32_t {
                LV52XX_HEADER = 5, LV52XX_LIST_BYTES = 1536, LV52XX_MOST_LISTS = 16, LV52XX_LATE_MS = 250,
                // A group is never interrupted, so a turn lasts at most twice this.
                LV52XX_GROUP_US = 10000, LV52XX_I2C_BYTE_US = 180, LV52XX_SHIFT_BYTE_US = 40,
              // C++'s other spelling of the hash sign, which a template would take for its own.
              %:ifdef USE_ESP8266
                LV52XX_QUEUE_BYTES = 3072, LV52XX_WAITING_BYTES = 1024, LV52XX_FIRST_SHIFT_US = 100
              %:else
                LV52XX_QUEUE_BYTES = 8192, LV52XX_WAITING_BYTES = 12288, LV52XX_FIRST_SHIFT_US = 40
              %:endif
              };

              using Bytes = std::span<const uint8_t>;
              struct List {
                uint32_t call;
                std::vector<uint8_t> bytes;
                size_t next;
              };
              struct Chip {
                // A step has failed, so the later ones would be out of order.
                bool halted, has_failure, has_news;
                uint8_t address, error;
                uint16_t mark;
              };
              struct Pin {
                uint8_t number;
                std::function<void(bool)> set;
              };
              static std::vector<List> lists;
              static std::vector<Chip> chips;
              // The groups that wait for their time, just as they were sent. The queue is not
              // on the heap, where a failed allocation would reboot the device.
              static uint8_t queue_room[LV52XX_QUEUE_BYTES];
              static Bytes queue(queue_room, 0);
              // The last thousand or so shifted bytes. A guess counts as the first few.
              static uint32_t shifted_bytes = 16, shifted_us = 16 * LV52XX_FIRST_SHIFT_US;
              static uint32_t spent_us;
              static HighFrequencyLoopRequester hurry;
              static const std::vector<Pin> pins = {
                <% for pin in (lv52xx_pins | string | replace(",", " ") | replace("'", " ")).strip("[]").split() %>
                {id(lv52xx_gpio_${pin | trim}).get_pin(), [](bool high) { id(lv52xx_pin_${pin | trim}).set_state(high); }},
                <% endfor %>
              };

              // Returns whether the pin is ours. A negative level changes nothing.
              static auto set_pin = [](uint8_t number, int level) -> bool {
                for (const Pin &pin : pins) {
                  if (pin.number != number) continue;
                  if (level >= 0) pin.set(level);
                  return true;
                }
                return false;
              };
              const bool has_i2c = ${"true" if lv52xx_i2c else "false"};
              // Returns ESPHome's error code, after up to three quick tries.
              static auto write_i2c = [](const uint8_t *step, size_t size) -> int {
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
              static auto shift = [](const uint8_t *step, size_t size) {
                const uint8_t clock = step[0], data = step[1], select = step[2];
                if (size == 3) return;
                const uint32_t start_us = micros();
                set_pin(select, 1);
                for (size_t at = 3; at < size; at++) {
                  for (int shifted = 7; shifted >= 0; shifted--) {
                    set_pin(data, step[at] >> shifted & 1);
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
                shifted_us += micros() - start_us;
                shifted_bytes += size - 3;
                if (shifted_bytes > 1024) shifted_bytes /= 2, shifted_us /= 2;
              };

              static auto number_at = [](Bytes bytes, size_t at, int size) -> uint32_t {
                uint32_t number = 0;
                while (size--) number = number << 8 | bytes[at++];
                return number;
              };
              static auto ms_since = [](Bytes bytes, size_t at) -> int32_t {
                return millis() - number_at(bytes, at, 4);
              };
              static auto group_end = [](Bytes bytes, size_t at) -> size_t {
                do at += 2 + bytes[at + 1];
                while (at < bytes.size() && bytes[at] != LV52XX_CHIP && bytes[at] != LV52XX_LATER);
                return at;
              };
              // Returns where a chip's first queued group is, or the queue's end.
              static auto first_queued = [](uint8_t chip, size_t at) -> size_t {
                while (at < queue.size() && queue[at + 2] != chip) at = group_end(queue, at);
                return at;
              };
              static auto unqueue = [](size_t at) {
                const size_t end = group_end(queue, at);
                memmove(queue_room + at, queue_room + end, queue.size() - end);
                queue = queue.first(queue.size() - (end - at));
              };
              static auto drop_queued = [](uint8_t chip) {
                for (size_t at = 0; (at = first_queued(chip, at)) < queue.size();) unqueue(at);
              };
              static auto halt = [](uint8_t chip, uint8_t address, uint8_t error) {
                // After a failed write, no sequence number says what the chip holds.
                if (!chips[chip].halted)
                  chips[chip] = {true, true, true, address, error, uint16_t(error ? 0 : chips[chip].mark)};
              };
              // Returns whether this turn of the loop has time for another group.
              static auto has_time = []() -> bool {
                if (!id(lv52xx_turn).is_running()) {
                  id(lv52xx_turn).execute();
                  spent_us = 0;
                }
                return spent_us < LV52XX_GROUP_US;
              };
              static auto run_group = [](Bytes bytes, size_t at) {
                const uint32_t start_us = micros();
                const uint8_t chip = bytes[at + 2];
                for (const size_t end = group_end(bytes, at); at < end; at += 2 + bytes[at + 1]) {
                  const uint8_t kind = bytes[at], size = bytes[at + 1], *step = bytes.data() + at + 2;
                  if (kind == LV52XX_RESUME) chips[chip].halted = chips[chip].has_failure = false;
                  if (kind == LV52XX_I2C_ANYWAY) write_i2c(step, size);
                  if (chips[chip].halted) continue;
                  if (kind == LV52XX_SHIFT) shift(step, size);
                  if (kind == LV52XX_PAUSE) delay_microseconds_safe(number_at(bytes, at + 2, 2) + 1);
                  if (kind == LV52XX_PIN) set_pin(step[0], step[1]);
                  if (kind == LV52XX_MARK || kind == LV52XX_LATER) chips[chip].mark = number_at(bytes, at + size, 2);
                  if (kind == LV52XX_I2C) {
                    if (const int error = write_i2c(step, size)) halt(chip, step[0], error);
                  }
                }
                spent_us += micros() - start_us;
              };
              static auto run_queued = [](size_t at) {
                const uint8_t chip = queue[at + 2];
                if (ms_since(queue, at + 3) > int32_t(LV52XX_LATE_MS)) halt(chip, 0, 0);
                if (!chips[chip].halted) run_group(queue, at);
                if (chips[chip].halted) drop_queued(chip);
                else unqueue(at);
              };
              static auto play = []() -> bool {
                for (size_t at = 0; at < queue.size();) {
                  if (ms_since(queue, at + 3) < 0) {
                    at = group_end(queue, at);
                  } else if (has_time()) {
                    // The chip's oldest, so that no change of the sender's timing can swap two.
                    run_queued(first_queued(queue[at + 2], 0));
                    at = 0;
                  } else {
                    break;
                  }
                }
                if (queue.empty() && lists.empty()) hurry.stop();
                return queue.empty();
              };
              // Plays a chip's queued groups up to a sequence number. Returns whether that is done.
              static auto cut = [](uint8_t chip, uint16_t mark) -> bool {
                if (chips[chip].mark && int16_t(chips[chip].mark - mark) > 0) halt(chip, 0, 0);
                for (size_t at; (at = first_queued(chip, 0)) < queue.size(); run_queued(at)) {
                  if (int16_t(number_at(queue, at + 7, 2) - mark) > 0) break;
                  if (!has_time()) return false;
                }
                drop_queued(chip);
                return true;
              };
              // Runs or queues a request's next group. Returns false if that has to wait.
              static auto take_group = [](List &list) -> bool {
                const Bytes bytes = list.bytes;
                const size_t at = list.next, end = group_end(bytes, at);
                const uint8_t chip = bytes[at + 2], first = at + 3 < end ? bytes[at + 3] : 0;
                if (chip >= chips.size()) chips.resize(chip + 1);
                if (bytes[at] == LV52XX_CHIP) {
                  if (!has_time()) return false;
                  if (number_at(bytes, 1, 4) && ms_since(bytes, 1) > 0) halt(chip, 0, 0);
                  if (first == LV52XX_CUT && !cut(chip, number_at(bytes, at + 5, 2))) return false;
                  if (first == LV52XX_RESUME) drop_queued(chip);
                  run_group(bytes, at);
                } else if (!chips[chip].halted) {
                  if (queue.size() + end - at > LV52XX_QUEUE_BYTES) return false;
                  memcpy(queue_room + queue.size(), bytes.data() + at, end - at);
                  queue = Bytes(queue_room, queue.size() + end - at);
                }
                chips[chip].has_news = true;
                list.next = end;
                return true;
              };

              auto answer = [&](const std::string &news) {
                std::string &text = id(lv52xx_answer);
                text = "v=" + std::to_string(LV52XX_VERSION) + " ms=" + std::to_string(millis()) +
                    " room=" + std::to_string(LV52XX_QUEUE_BYTES) + ":" + std::to_string(LV52XX_WAITING_BYTES) +
                    ":" + std::to_string(shifted_us / shifted_bytes) + " pins=";
                for (const Pin &pin : pins) text += (&pin == &pins[0] ? "" : ",") + std::to_string(pin.number);
                text += news;
                return true;
              };
              auto take_news = []() -> std::string {
                std::string marks, failures;
                for (size_t number = 0; number < chips.size(); number++) {
                  Chip &chip = chips[number];
                  const std::string name = std::to_string(number) + ":";
                  if (chip.has_news && chip.mark)
                    marks += (marks.empty() ? " marks=" : ",") + name + std::to_string(chip.mark);
                  if (chip.has_failure)
                    failures += (failures.empty() ? " failed=" : ",") + name + std::to_string(chip.address) +
                        ":" + std::to_string(chip.error);
                  chip.has_news = chip.has_failure = false;
                }
                return marks + failures;
              };
              // Decodes the text, and returns why it is refused, if it is.
              auto check = [&](std::vector<uint8_t> &bytes) -> const char * {
                if (steps.size() > 2 * LV52XX_LIST_BYTES) return "size";
                bytes.resize(steps.size() / 2);
                if (steps.size() < 2 || steps.size() % 2 ||
                    parse_hex(steps.c_str(), steps.size(), bytes.data(), bytes.size()) != steps.size())
                  return "malformed";
                if (bytes[0] != LV52XX_VERSION) return "version";
                if (bytes.size() < LV52XX_HEADER) return "malformed";
                uint32_t group_us = 0;
                for (size_t at = LV52XX_HEADER; at < bytes.size(); at += 2 + bytes[at + 1]) {
                  if (at + 2 > bytes.size() || at + 2 + bytes[at + 1] > bytes.size()) return "malformed";
                  const uint8_t kind = bytes[at], size = bytes[at + 1], *step = bytes.data() + at + 2;
                  if ((kind == LV52XX_CHIP && size == 1) || (kind == LV52XX_LATER && size == 7)) {
                    group_us = 0;
                  } else if (at == LV52XX_HEADER) {
                    return "malformed";
                  } else if ((kind == LV52XX_I2C || kind == LV52XX_I2C_ANYWAY) && size >= 1) {
                    if (step[0] < 0x70 || step[0] > 0x77) return "address";
                    if (!has_i2c) return "i2c";
                    group_us += size * LV52XX_I2C_BYTE_US;
                  } else if (kind == LV52XX_SHIFT && size >= 3) {
                    if (!set_pin(step[0], -1) || !set_pin(step[1], -1) ||
                        (step[2] != LV52XX_NO_PIN && !set_pin(step[2], -1)))
                      return "pin";
                    group_us += size * LV52XX_SHIFT_BYTE_US;
                  } else if (kind == LV52XX_PAUSE && size == 2) {
                    group_us += number_at(bytes, at + 2, 2);
                  } else if (kind == LV52XX_PIN && size == 2 && step[1] <= 1) {
                    if (!set_pin(step[0], -1)) return "pin";
                  } else if (kind == LV52XX_MARK || kind == LV52XX_CUT ? size != 2 : kind != LV52XX_RESUME || size) {
                    return "malformed";
                  }
                  if (group_us > LV52XX_GROUP_US) return "size";
                }
                size_t waiting = bytes.size();
                for (const List &list : lists) waiting += list.bytes.size();
                return lists.size() < LV52XX_MOST_LISTS && waiting <= LV52XX_WAITING_BYTES ? nullptr : "busy";
              };

              bool is_known = false;
              for (const List &list : lists) is_known |= list.call == call_id;
              if (!is_known) {
                std::vector<uint8_t> bytes;
                if (const char *why = check(bytes)) return answer(std::string(" refused=") + why);
                lists.push_back({call_id, std::move(bytes), LV52XX_HEADER});
              }
              hurry.start();
              List &list = lists.front();
              if (list.call != call_id) return false;
              while (list.next < list.bytes.size() && take_group(list)) {}
              if (!queue.empty() && !id(lv52xx_player).is_running()) {
                id(lv52xx_play) = play;
                id(lv52xx_player).execute();
              }
              if (list.next < list.bytes.size()) return false;
              lists.erase(lists.begin());
              if (lists.empty() && queue.empty()) hurry.stop();
              return answer(take_news());
        # As text, because a reply with data would need a JSON library.
        - api.respond:
            success: true
            error_message: !lambda return id(lv52xx_answer);
