// The controls for listening, and for tapping along.

/** @import { Act, Choice, View } from "./api.js" */
import { chosenStretch } from "./choice.js";
import { button, find, isPressed, part, relabel, say, toggles } from "./dom.js";
import { Player, asPlayed, asWritten } from "./player.js";

/** In seconds: what is heard before the first bar line to tap. */
const RUN_UP = 2;

export class Transport {
  #player = new Player();
  #speed = find("#speed", HTMLSelectElement);
  #act;
  #shown;
  #follow;
  /** @type {number[] | null} While tapping along. */
  #taps = null;

  /**
   * @param {Act} act
   * @param {() => { view: View, choice: Choice }} shown
   * @param {(moment: number | null, sounding: number[]) => void} follow
   */
  constructor(act, shown, follow) {
    this.#act = act;
    this.#shown = shown;
    this.#follow = follow;
    const again = () => this.isPlaying && !this.#taps && this.#play();
    button("play").onclick = () => (this.isPlaying ? this.stop() : this.#play());
    toggles("click", (isOn) => (this.#player.clicks = isOn));
    toggles("written", again);
    toggles("loop", again);
    this.#speed.onchange = () => {
      this.#speed.blur();
      again();
    };
    button("tap-along").onclick = () => this.#tapAlong();
    button("tap").onpointerdown = (event) => this.tap(event);
    button("tapped").onclick = () => this.#player.stop();
    button("untapped").onclick = () => this.stop();
  }

  get isPlaying() {
    return this.#player.isPlaying;
  }

  get isTapping() {
    return this.#taps !== null;
  }

  /** Any taps are dropped. */
  stop() {
    this.#taps = null;
    this.#player.stop();
  }

  /** @param {Event} event */
  tap(event) {
    const moment = this.#player.momentAt(event.timeStamp);
    if (moment !== undefined) this.#taps?.push(Math.max(0, moment));
    part("tap-count").textContent = `${this.#taps?.length} so far.`;
  }

  #play() {
    const { view, choice } = this.#shown();
    const loops = isPressed("loop");
    const [start, end] = chosenStretch(view, choice);
    const from =
      loops || choice.to !== undefined
        ? start
        : (view.score.notes[choice.note ?? -1]?.time ?? start);
    const to = loops || choice.to !== undefined ? end : view.end;
    this.#start((isPressed("written") ? asWritten : asPlayed)(view), { from, to, loops });
  }

  #tapAlong() {
    const { view, choice } = this.#shown();
    const [start, end] = chosenStretch(view, choice);
    const to = choice.to === undefined ? view.end : end + RUN_UP;
    // The click would only repeat the bars that are to be mended.
    this.#start({ ...asPlayed(view), beats: [] }, { from: start - RUN_UP, to, loops: false });
    this.#taps = [];
    part("tap-count").textContent = "";
    part("tapping").hidden = false;
  }

  /**
   * @param {import("./player.js").Programme} programme
   * @param {{ from: number, to: number, loops: boolean }} stretch
   */
  #start(programme, stretch) {
    this.stop();
    relabel(button("play"), "Stop");
    this.#player.play(
      programme,
      { ...stretch, speed: Number(this.#speed.value) },
      (moment, sounding) => {
        this.#follow(moment, sounding);
        if (moment === null) this.#finish();
      },
    );
  }

  #finish() {
    const taps = this.#taps;
    this.#taps = null;
    relabel(button("play"), "Play");
    part("tapping").hidden = true;
    if (taps && taps.length < 2) say("Nothing changed: it takes two taps or more.");
    else if (taps)
      this.#act({ ask: "correct", lines: [`taps ${taps.map((tap) => tap.toFixed(3)).join(" ")}`] });
  }
}
