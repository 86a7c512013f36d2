// Draws one chip's LEDs as they shine now. Names only ever reach the page as text.

const TAG = "lv52xx-board-card";

// Linear sRGB, so that the pins of one light can be added up.
const LED_COLORS = {
  red: [1, 0, 0],
  green: [0, 1, 0],
  blue: [0, 0.03, 1],
  white: [1, 1, 1],
  cold_white: [0.9, 0.95, 1],
  warm_white: [1, 0.42, 0.1],
};
const MOVERS = { chip: "Run by the chip", host: "Run by the host" };
const CHIP_AWAY = "The chip cannot be reached, so this may be out of date.";
const PIXELS_AWAY = "Some of its chips cannot be reached, and their pixels are drawn dark.";
const NOT_RUNNING = "This is disabled or could not be set up. See the LV52xx integration under Settings.";
const EDITOR = {
  chip: ["Chip", "The LED driver or strip to show."],
  title: ["Title", "Leave it empty for the chip's name."],
};

const STYLE = `
  ha-card { display: block; padding: 16px; }
  [hidden] { display: none !important; }
  h2 { margin: 0; font-size: 20px; font-weight: 400; line-height: 1.3; overflow-wrap: anywhere; }
  p { margin: 2px 0 0; }
  .note, .mover, .pin, table { color: var(--secondary-text-color); font-size: 12px; }
  .problem { margin-top: 8px; color: var(--error-color); }
  .alerts { margin: 0; padding: 0; }
  .alerts li {
    display: flex; align-items: center; justify-content: space-between; gap: 8px; margin-top: 8px;
    padding: 4px 4px 4px 10px; border-inline-start: 3px solid var(--warning-color);
    background: var(--secondary-background-color); overflow-wrap: anywhere;
  }
  .alerts .note { display: block; }
  .alerts button { flex: none; padding: 8px; border: 0; background: none; color: var(--primary-color); font: inherit; cursor: pointer; }
  .row { display: block; width: 100%; margin-top: 12px; padding: 6px; border: 0; border-radius: 8px; background: #2c2f33; cursor: pointer; }
  .row canvas { display: block; width: 100%; height: 20px; }
  .lamps {
    display: grid; gap: 8px; margin-top: 12px;
    grid-template-columns: repeat(auto-fill, minmax(140px, 1fr));
  }
  .lamp {
    display: flex; flex-direction: column; gap: 2px; min-width: 0; padding: 10px;
    border: 1px solid var(--divider-color); border-radius: 10px; background: none;
    color: var(--primary-text-color); font: inherit; text-align: start; cursor: pointer;
  }
  .lamp:hover { background: var(--secondary-background-color); }
  :focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }
  .top { display: flex; align-items: center; gap: 8px; margin-bottom: 4px; }
  .name, .mover { display: block; overflow-wrap: anywhere; }
  .mover { min-height: 1.2em; font-size: 10px; line-height: 1.2; }
  /* Dark in every theme, or a white LED would vanish on a light card. */
  .socket {
    flex: none; width: 26px; height: 26px; padding: 5px; border-radius: 50%;
    background: #16181b; box-shadow: 0 0 0 1px #70757c;
  }
  .led {
    display: block; width: 100%; height: 100%; border-radius: 50%; opacity: 0;
    background: currentColor; box-shadow: 0 0 10px 3px currentColor;
    transition: opacity 40ms linear, color 40ms linear;
  }
  .pin { display: flex; align-items: center; gap: 6px; width: 100%; line-height: 1.4; }
  .pin span:first-child { min-width: 3.3em; }
  .value { min-width: 4.6em; text-align: end; font-variant-numeric: tabular-nums; }
  .bar { flex: 1; height: 4px; border-radius: 2px; background: var(--divider-color); overflow: hidden; }
  .fill {
    display: block; height: 100%; background: var(--primary-color);
    transform: scaleX(0); transform-origin: left; transition: transform 40ms linear;
  }
  .total { display: flex; align-items: center; gap: 12px; margin-top: 12px; font-variant-numeric: tabular-nums; }
  .total .bar { height: 6px; }
  .dimming { margin-top: 4px; color: var(--warning-color); }
  summary { margin-top: 8px; cursor: pointer; }
  table { margin-top: 4px; border-collapse: collapse; }
  th, td { padding: 2px 12px 2px 0; text-align: start; vertical-align: top; }
  td { font-family: var(--ha-font-family-code, monospace); }
  @media (prefers-reduced-motion: reduce) { .led, .fill { transition: none; } }
`;

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const encoded = (linear) => Math.round(255 * linear ** (1 / 2.2));

class BoardCard extends HTMLElement {
  #hass;
  #config;
  #subscription;
  #frame = {};
  #lamps = [];

  #title = element("h2");
  #source = element("p", "note");
  #problem = element("p", "problem");
  #grid = element("div", "lamps");
  #alerts = element("ul", "alerts");
  #total = element("span");
  #budgetFill = element("span", "fill");
  #budgetBar = element("span", "bar", this.#budgetFill);
  #sum = element("div", "total", this.#budgetBar, this.#total);
  #pixels = element("canvas");
  #row = element("button", "row", this.#pixels);
  #dimming = element("p", "dimming");
  #rows = element("tbody");
  #details = element("details", "", element("summary", "", "Registers"));
  #body = element(
    "div",
    "",
    this.#alerts,
    this.#grid,
    this.#row,
    this.#sum,
    this.#dimming,
    this.#details,
  );

  static getConfigForm() {
    return {
      schema: [
        { name: "chip", required: true, selector: { config_entry: { integration: "lv52xx" } } },
        { name: "title", selector: { text: {} } },
      ],
      computeLabel: ({ name }) => EDITOR[name][0],
      computeHelper: ({ name }) => EDITOR[name][1],
    };
  }

  static getStubConfig(hass) {
    const isOurs = ({ identifiers }) => identifiers?.some(([domain]) => domain === "lv52xx");
    return { chip: Object.values(hass.devices).find(isOurs)?.config_entry_id ?? "" };
  }

  constructor() {
    super();
    const head = ["Register", "Value", "Fields"].map((text) => element("th", "", text));
    this.#details.append(element("table", "", element("thead", "", element("tr", "", ...head)), this.#rows));
    this.#details.addEventListener("toggle", () => this.#drawRegisters());
    this.#row.addEventListener("click", () => this.#open(this.#frame.board.lamps[0]));
    this.#problem.setAttribute("role", "status");
    this.attachShadow({ mode: "open" }).append(
      element("style", "", STYLE),
      element("ha-card", "", this.#title, this.#source, this.#problem, this.#body),
    );
  }

  setConfig(config) {
    if (config.chip !== this.#config?.chip) {
      this.#unsubscribe();
      this.#frame = {};
    }
    this.#config = config;
    this.#drawBoard();
    this.#subscribe();
  }

  set hass(hass) {
    this.#hass = hass;
    this.#subscribe();
  }

  connectedCallback() {
    document.addEventListener("visibilitychange", this.#followVisibility);
    this.#subscribe();
  }

  disconnectedCallback() {
    document.removeEventListener("visibilitychange", this.#followVisibility);
    this.#unsubscribe();
  }

  getCardSize() {
    return 3 + 2 * Math.ceil(this.#lamps.length / 3);
  }

  getGridOptions() {
    return { columns: 12, min_columns: 6 };
  }

  #followVisibility = () => (document.hidden ? this.#unsubscribe() : this.#subscribe());

  #subscribe() {
    if (this.#subscription || !this.isConnected || document.hidden) return;
    if (!this.#hass || !this.#config?.chip) return;
    const isCurrent = () => this.#subscription === subscription;
    const subscription = this.#hass.connection
      .subscribeMessage((changes) => isCurrent() && this.#receive(changes), {
        type: "lv52xx/subscribe",
        entry_id: this.#config.chip,
      })
      .catch((error) => {
        if (!isCurrent()) return;
        if (error.code === "not_found") {
          this.#showProblem("This chip is not set up any more. Edit the card and pick another.");
        } else if (error.code === "unauthorized") {
          this.#showProblem("You may not see this chip's lights.");
        } else {
          this.#retrySoon(isCurrent);
        }
      });
    this.#subscription = subscription;
  }

  // While Home Assistant starts, the card can be there before the integration is.
  #retrySoon(isCurrent) {
    this.#showProblem("Waiting for the integration.");
    setTimeout(() => {
      if (!isCurrent()) return;
      this.#unsubscribe();
      this.#subscribe();
    }, 2000);
  }

  #unsubscribe() {
    // It fails only if the connection has gone, and the subscription with it.
    this.#subscription?.then((stop) => stop?.()).catch(() => {});
    this.#subscription = undefined;
  }

  #receive(changes) {
    Object.assign(this.#frame, changes);
    if ("board" in changes) this.#drawBoard();
    else if (this.#frame.board) this.#drawPins();
    if ("alerts" in changes) this.#drawAlerts();
    if ("registers" in changes) this.#drawRegisters();
  }

  #showProblem(text) {
    setText(this.#problem, text);
    this.#problem.hidden = !text;
  }

  #drawBoard() {
    const { board } = this.#frame;
    setText(this.#title, this.#config.title || board?.name || this.#frame.name || "LED driver");
    this.#body.hidden = this.#source.hidden = !board;
    if (!board) {
      const waiting = board === null ? NOT_RUNNING : "";
      this.#showProblem(this.#config.chip ? waiting : "Edit the card and pick a chip.");
      return;
    }
    const source = board.simulated
      ? "simulated: these are the simulator's pins"
      : "these are the values written, as the chip cannot be read";
    setText(this.#source, `${board.model}, ${source}`);
    const away = board.is_strip ? PIXELS_AWAY : CHIP_AWAY;
    const lost = `These pixels are dark, because their chip is disabled or deleted: ${board.lost_pixels}.`;
    this.#showProblem(board.lost_pixels ? lost : board.available ? "" : away);
    this.#budgetBar.hidden = board.budget_ma === null;
    this.#row.hidden = !board.is_strip;
    this.#row.setAttribute("aria-label", `Open ${board.name}`);
    this.#sum.hidden = this.#details.hidden = Boolean(board.is_strip);
    this.#grid.hidden = board.is_strip || !board.lamps.length;
    this.#lamps = (board.is_strip ? [] : board.lamps).map((lamp) => this.#makeLamp(lamp));
    this.#grid.replaceChildren(...this.#lamps.map(({ button }) => button));
    this.#drawAlerts();
    this.#drawPins();
  }

  #open(lamp) {
    const detail = { entityId: lamp.entity_id };
    this.dispatchEvent(new CustomEvent("hass-more-info", { detail, bubbles: true, composed: true }));
  }

  #makeLamp(lamp) {
    const led = element("span", "led");
    const mover = element("span", "mover");
    const label = element("span", "", element("span", "name", lamp.name), mover);
    const button = element("button", "lamp", element("span", "top", element("span", "socket", led), label));
    button.setAttribute("aria-label", `Open ${lamp.name}`);
    button.addEventListener("click", () => this.#open(lamp));
    const pins = lamp.pins.map((pin) => {
      const fill = element("span", "fill");
      const value = element("span", "value");
      button.append(element("span", "pin", element("span", "", pin.name), element("span", "bar", fill), value));
      return { ...pin, fill, value };
    });
    return { id: lamp.id, button, led, mover, pins };
  }

  #drawAlerts() {
    const { board, alerts } = this.#frame;
    const rows = (board?.lamps ?? []).flatMap((lamp) =>
      (alerts[lamp.id] ?? []).map((name) => {
        const dismiss = element("button", "", "Dismiss");
        dismiss.setAttribute("aria-label", `Dismiss ${name} on ${lamp.name}`);
        dismiss.addEventListener("click", () => {
          // Home Assistant shows a refusal itself.
          this.#hass.callService("lv52xx", "clear_alert", { name }, { entity_id: lamp.entity_id }).catch(() => {});
        });
        return element("li", "", element("span", "", name, element("span", "note", lamp.name)), dismiss);
      }),
    );
    this.#alerts.replaceChildren(...rows);
  }

  #drawPins() {
    const { board, pins: currents, movers, dimming } = this.#frame;
    this.#dimming.hidden = !dimming;
    setText(this.#dimming, `The budget dims the lights by ${dimming} %.`);
    if (board.is_strip) {
      this.#drawPixels();
      return;
    }
    for (const { id, led, mover, pins } of this.#lamps) {
      let mix = [0, 0, 0];
      let strongest = 0;
      for (const pin of pins) {
        const current = currents[pin.name] ?? 0;
        const share = Math.min(current / pin.full_ma, 1);
        mix = mix.map((sum, index) => sum + share * LED_COLORS[pin.color][index]);
        strongest = Math.max(strongest, share);
        pin.fill.style.transform = `scaleX(${share})`;
        setText(pin.value, `${current.toFixed(current && current < 1 ? 2 : 1)} mA`);
      }
      if (strongest) {
        led.style.color = `rgb(${mix.map((part) => encoded(part / Math.max(...mix)))})`;
      }
      led.style.opacity = strongest ** (1 / 2.2);
      setText(mover, MOVERS[movers[id]] ?? "");
    }
    const total = Object.values(currents).reduce((sum, current) => sum + current, 0);
    const budget = board.budget_ma === null ? "in all, no budget" : `of ${board.budget_ma} mA`;
    setText(this.#total, `${total.toFixed(1)} mA ${budget}`);
    this.#budgetFill.style.transform = `scaleX(${Math.min(total / (board.budget_ma ?? Infinity), 1)})`;
  }

  #drawPixels() {
    const colors = this.#frame.pixels.match(/.{6}/g);
    // Gaps between pixels only while there is room to see them.
    const width = colors.length > 64 ? 1 : 32;
    const gap = width > 1 ? 4 : 0;
    this.#pixels.width = colors.length * width - gap;
    this.#pixels.height = 1;
    const context = this.#pixels.getContext("2d");
    colors.forEach((color, place) => {
      context.fillStyle = `#${color}`;
      context.fillRect(place * width, 0, width - gap, 1);
    });
  }

  #drawRegisters() {
    if (!this.#details.open) return;
    const rows = (this.#frame.registers ?? []).map(({ register, value, fields }) => {
      const named = Object.entries(fields).map(([name, field]) => `${name}=${field ?? "?"}`);
      return element("tr", "", ...[register, value ?? "?", named.join(" ")].map((text) => element("td", "", text)));
    });
    this.#rows.replaceChildren(...rows);
  }
}

// The frontend replaces the element registry as it starts, and loses what came earlier.
customElements.whenDefined("home-assistant").then(() => {
  if (customElements.get(TAG)) return;
  customElements.define(TAG, BoardCard);
  (window.customCards ??= []).push({
    type: TAG,
    name: "LV52xx board",
    description: "The LEDs of one LV52xx chip as they shine now, with their currents.",
    preview: true,
  });
});
