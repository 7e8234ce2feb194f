// The controls that make corrections, and the lists that they choose from.

/** @import { Action, Choice, Reading, Take } from "./api.js" */
/** @import { Engraver } from "./engraver.js" */
import * as api from "./api.js";
import { bindKey, button, complain, find, make, part } from "./dom.js";
import { Sheets } from "./sheets.js";

const METERS = ["2/4", "3/4", "4/4", "2/2", "3/8", "6/8", "9/8", "12/8"];
const TONICS =
  "C G D A E B F# C# F Bb Eb Ab Db Gb Cb Am Em Bm F#m C#m G#m D#m A#m Dm Gm Cm Fm Bbm Ebm Abm";
/** In milliseconds. The other readings are several searches, which should not slow the engraving. */
const READINGS_DELAY = 700;

/** @param {string} text */
const quiet = (text) => make("p", { className: "quiet" }, text);

/** @param {Reading} reading */
function describe({ meter, tempo, bars, pickup, from }) {
  const whole = `${meter} at ${tempo}, ${bars} bars`;
  return from ? `From bar ${from}: ${whole}` : whole + (pickup ? `, pickup ${pickup} ♩` : "");
}

export class Panel {
  #act;
  #engraver;
  /** @type {Take | null} */
  #take = null;
  /** @type {Choice} */
  #choice = {};

  /**
   * @param {(action: Action) => void} act
   * @param {Engraver | null} engraver
   */
  constructor(act, engraver) {
    this.#act = act;
    this.#engraver = engraver;
    const note = () => this.#take?.score.notes[this.#choice.note ?? -1];
    const at = () => (note() ?? this.#take?.score.bars[this.#choice.bar ?? -1])?.time;
    for (const action of [
      "undo",
      "redo",
      "double",
      "halve",
      "join",
      "split",
      "downbeat",
      "slip",
      "hand",
    ]) {
      button(action).onclick = () =>
        act({ action, at: at(), pitch: note()?.pitch, left: note()?.staff === 1 });
    }
    for (const action of ["meter", "key"]) {
      const input = find(`#${action}-here input`, HTMLInputElement);
      part(`${action}-here`).onsubmit = (event) => {
        event.preventDefault();
        act({ action, [action]: input.value, at: at() });
        input.value = "";
        input.blur();
      };
    }
    const chip = (/** @type {string} */ meter) =>
      make("button", { onclick: () => act({ action: "meter", meter }) }, meter);
    part("usual-meters").append(...METERS.map(chip));
    part("meters").append(
      ...[...METERS, "5/4", "7/8", "6/4", "3/2"].map((value) => make("option", { value })),
    );
    part("keys").append(...TONICS.split(" ").map((value) => make("option", { value })));
  }

  /** @param {Take} take */
  show(take) {
    const { score } = (this.#take = take);
    const doubtful = score.bars.filter((bar) => bar.doubtful).length;
    document.title = `${take.name} · transcribe`;
    part("title").textContent = score.title ?? take.name;
    part("summary").textContent = [
      `${score.meter}, ${score.key}, ${Math.round(score.tempo)} bpm, ${score.bars.at(-1)?.number} bars`,
      doubtful > 0 && `${doubtful} doubtful`,
      score.barring.doubt?.split(";")[0],
    ]
      .filter(Boolean)
      .join(" · ");
    button("undo").disabled = !take.canUndo;
    button("redo").disabled = !take.canRedo;
    button("doubt").disabled = doubtful === 0;
    for (const chip of part("usual-meters").children)
      chip.ariaPressed = String(chip.textContent === score.meter);
    part("warnings").replaceChildren(...score.warnings.map((text) => make("li", {}, text)));
    part("corrections").replaceChildren(
      ...take.corrections.map((line) => {
        const onclick = () => this.#act({ action: "remove", line });
        return make(
          "li",
          {},
          make("span", {}, line),
          make("button", { onclick, ariaLabel: `Remove ${line}` }, "×"),
        );
      }),
    );
    part("readings").replaceChildren(quiet("Looking…"));
    setTimeout(() => this.#listReadings(take).catch(complain), READINGS_DELAY);
  }

  /** @param {Choice} choice */
  mark(choice) {
    this.#choice = choice;
    const { notes = [], bars = [], parts = [] } = this.#take?.score ?? {};
    const [note, bar] = [notes[choice.note ?? -1], bars[choice.bar ?? -1]];
    part("for-note").hidden = !note;
    part("for-nothing").hidden = Boolean(note ?? bar);
    part("rhythms").replaceChildren(...(bar ? [quiet("Looking…")] : []));
    part("chosen").textContent = note
      ? `${note.spelling} in bar ${note.bar}, at ${note.time.toFixed(2)} s`
      : bar
        ? `Other rhythms for bar ${bar.number}`
        : "Nothing is chosen";
    button("hand").disabled = Boolean(note && parts[note.part - 1].drums);
    if (bar) this.#listRhythms(choice).catch(complain);
  }

  /** @param {Take} take */
  async #listReadings(take) {
    const readings = take === this.#take ? await api.readings() : [];
    if (take !== this.#take) return;
    const offers = readings.map((reading, index) => {
      const onclick = () => this.#act({ action: "reading", index });
      return bindKey(
        make("button", { className: "choice", onclick }, describe(reading)),
        `${7 + index}`,
      );
    });
    part("readings").replaceChildren(
      ...(offers.length > 0 ? offers : [quiet("The corrections leave no other.")]),
    );
  }

  /** @param {Choice} choice */
  async #listRhythms(choice) {
    const { score, end } = /** @type {Take} */ (this.#take);
    const index = choice.bar ?? 0;
    const rhythms = await api.rhythms(
      (score.bars[index].time + (score.bars[index + 1]?.time ?? end)) / 2,
    );
    if (choice !== this.#choice) return;
    const offers = rhythms.map(({ line, positions }, rank) => {
      const onclick = () => this.#act({ action: "rhythm", line });
      const label = `Notes at ${positions.join(", ")}`;
      return bindKey(
        make("button", { className: "choice", onclick, ariaLabel: label }, label),
        `${rank + 1}`,
      );
    });
    part("rhythms").replaceChildren(
      ...(offers.length > 0 ? offers : [quiet("No other rhythm fits this bar.")]),
    );
    for (const [rank, { musicxml, bar }] of rhythms.entries()) {
      if (!this.#engraver || choice !== this.#choice) return;
      const plain = new Sheets(musicxml)
        .excerpt(bar, bar + 1)
        .replace(/ id="n[\d-]+"|<direction\b.*?<\/direction>/g, "");
      offers[rank].firstChild?.replaceWith(...(await this.#engraver.bar(plain)));
    }
  }
}
