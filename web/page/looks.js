// The size of the score, and dark or light. Both are remembered.

import { button, toggles } from "./dom.js";

const STEP = 1.2;
const MOST_STEPS = 4;

/** A browser may forbid its storage. @type {(name: string, value?: string) => string | null} */
function remembered(name, value) {
  try {
    if (value !== undefined) localStorage.setItem(name, value);
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}

export class Looks {
  #steps = Number(remembered("zoom")) || 0;

  /** @param {(resized: boolean) => void} redraw */
  constructor(redraw) {
    const isDark =
      (remembered("dark") ?? String(matchMedia("(prefers-color-scheme: dark)").matches)) === "true";
    document.documentElement.classList.toggle("dark", isDark);
    button("dark").ariaPressed = String(isDark);
    toggles("dark", (isOn) => {
      document.documentElement.classList.toggle("dark", isOn);
      remembered("dark", String(isOn));
      redraw(false);
    });
    for (const [id, step] of Object.entries({ larger: 1, smaller: -1 })) {
      button(id).onclick = () => {
        this.#steps = Math.max(-MOST_STEPS, Math.min(MOST_STEPS, this.#steps + step));
        remembered("zoom", String(this.#steps));
        redraw(true);
      };
    }
    let [width, resizing] = [innerWidth, 0];
    window.onresize = () => {
      clearTimeout(resizing);
      resizing = window.setTimeout(() => {
        redraw(width !== innerWidth);
        width = innerWidth;
      }, 200);
    };
  }

  get zoom() {
    return STEP ** this.#steps;
  }
}
