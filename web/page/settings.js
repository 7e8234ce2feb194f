// The fields for the whole piece. Each is named for the first word of its line in the corrections.

/** @import { Act, State } from "./api.js" */
import { find, make, part } from "./dom.js";

const TEXTS = ["title", "composer"];

export class Settings {
  #fields = [
    ...part("settings").querySelectorAll("input"),
    ...part("settings").querySelectorAll("select"),
  ];
  /** @type {string[]} */
  #lines = [];

  /** @param {Act} act */
  constructor(act) {
    for (const field of this.#fields) {
      field.onchange = () => {
        const { name, type } = field;
        const value =
          type === "checkbox" ? (field.matches(":checked") ? "on" : "off") : field.value.trim();
        const line = `${name} ${TEXTS.includes(name) ? JSON.stringify(value) : value}`;
        const own = this.#lines.filter((said) => said.startsWith(`${name} `));
        act(value ? { ask: "correct", lines: [line] } : { ask: "remove", lines: own });
        field.blur();
      };
    }
  }

  /** @param {State} state */
  show({ settings, corrections, view, models, repeats }) {
    const names = new Set([...models, String(settings.model)]);
    const options = [...names].map((name) => make("option", {}, name));
    find("[name=model]", HTMLSelectElement).replaceChildren(...options);
    part("repeat-count").textContent = `(${repeats || "none"} found)`;
    this.#lines = corrections.flatMap((own) => own.lines);
    for (const field of this.#fields) {
      if (field === document.activeElement && field instanceof HTMLInputElement) continue;
      const value = settings[field.name];
      if (field instanceof HTMLInputElement && field.type === "checkbox")
        field.checked = Boolean(value);
      else field.value = String(value ?? "");
      if (field instanceof HTMLInputElement && field.name === "tempo")
        field.placeholder = view.score.tempo.toFixed(0);
    }
  }
}
