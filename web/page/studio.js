// The controls for recording: freely, to a click, or with a pedal or key that taps the bars.

import { button, download, find, relabel, say } from "./dom.js";
import { Recorder } from "./recorder.js";
import { Sound } from "./sound.js";

/** In seconds: how far ahead clicks are set up, and the wait before the first. */
const AHEAD = 1.5;
const WAIT = 0.4;

/**
 * Clicks until it is stopped.
 * @param {number} tempo Beats a minute.
 * @param {string} meter
 */
function metronome(tempo, meter) {
  const [count, value] = meter.split("/").map(Number);
  const beats = count > 3 && count % 3 === 0 ? count / 3 : count;
  const sound = new Sound();
  const first = sound.now + WAIT;
  let next = 0;
  const tick = () => {
    for (; first + (60 * next) / tempo < sound.now + AHEAD; next++)
      sound.click(next % beats === 0, first + (60 * next) / tempo);
  };
  const timer = setInterval(tick, 100);
  tick();
  return {
    /** @returns {import("./recorder.js").Grid} */
    stop() {
      const now = performance.now();
      const start = now - 1000 * (sound.heardAt(now) - first);
      clearInterval(timer);
      sound.close();
      return { start, quarter: (60000 / tempo) * (beats / count) * (value / 4), count, value };
    },
  };
}

export class Studio {
  #tempo = find("#click-tempo", HTMLInputElement);
  #meter = find("#click-meter", HTMLSelectElement);
  #tapper = find("#tapper", HTMLSelectElement);
  #keep;
  /** @type {Recorder | null} */
  #recorder = null;
  /** @type {ReturnType<typeof metronome> | null} */
  #click = null;

  /** @param {(file: File, lines: string[]) => Promise<void>} keep Gets a take, and its first corrections. */
  constructor(keep) {
    this.#keep = keep;
    window.onbeforeunload = (event) => (this.#recorder ? event.preventDefault() : undefined);
  }

  async toggle() {
    try {
      await (this.#recorder ? this.#stop(this.#recorder) : this.#start());
    } finally {
      relabel(button("record"), this.#recorder ? "Stop" : "Record");
      button("record").ariaPressed = String(this.#recorder !== null);
    }
  }

  async #start() {
    if (!this.#tempo.checkValidity()) throw new Error("A click has 20 to 400 beats a minute.");
    this.#recorder = await Recorder.start((notes) => say(`Recording: ${notes} notes`));
    this.#click = this.#tempo.value
      ? metronome(Number(this.#tempo.value), this.#meter.value)
      : null;
    find("#recording", HTMLDetailsElement).open = false;
    say(`Recording: play ${this.#click ? "after a bar or two of clicks" : "when you are ready"}.`);
  }

  /** @param {Recorder} recorder */
  async #stop(recorder) {
    const file = recorder.stop(this.#click?.stop());
    this.#recorder = this.#click = null;
    if (!file) return say("No note was played.");
    try {
      await this.#keep(file, this.#tapper.value ? [`taps with ${this.#tapper.value}`] : []);
    } catch (fault) {
      // The playing may be nowhere else.
      download(file);
      throw fault;
    }
  }
}
