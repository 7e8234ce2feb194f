// The engraved score: draws it sheet by sheet, marks it, and says what was clicked.

/** @import { Choice, View } from "./api.js" */
/** @import { Engraver } from "./engraver.js" */
import { make } from "./dom.js";
import { Sheets } from "./sheets.js";

const SVG = "http://www.w3.org/2000/svg";
/** How far a bar's shading reaches past its staves, in the picture's units. */
const MARGIN = 160;

export class ScoreView {
  #element;
  #engraver;
  /** Counts the calls of `show`, so that an earlier one knows to stop. */
  #turn = 0;
  /** @type {Choice} */
  #choice = {};
  /** @type {number[]} */
  #notes = [];
  /** @type {Element[]} */
  #sounding = [];

  /**
   * @param {HTMLElement} element
   * @param {Engraver} engraver
   * @param {(choice: Choice, extend: boolean) => void} choose
   */
  constructor(element, engraver, choose) {
    this.#element = element;
    this.#engraver = engraver;
    element.onclick = ({ target, clientX, clientY, shiftKey }) => {
      if (!(target instanceof Element)) return;
      const head = headAt(target.closest(".sheet") ?? element, clientX, clientY) ?? target;
      const note = (head.closest(".note") ?? head.closest(".chord")?.querySelector(".note"))?.id;
      const bar = target.closest(".measure")?.querySelector(".bar")?.id;
      if (note) choose({ note: parseInt(note.slice(1)) }, shiftKey);
      else choose(bar ? { bar: parseInt(bar.slice(1)) } : {}, false);
    };
  }

  /**
   * Engraves the sheets in view, and then the rest, nearest first. The element is busy until the
   * former are drawn.
   * @param {View} view
   * @param {number} zoom
   */
  async show(view, zoom) {
    const [element, turn, sheets] = [this.#element, ++this.#turn, new Sheets(view.musicxml)];
    const runs = sheets.runs();
    // The old sheets hold their places until the new ones come, so that nothing jumps.
    while (element.children.length > runs.length) element.lastChild?.remove();
    while (element.children.length < runs.length) element.append(make("div", {}));
    const waiting = new Map([...element.children].map((sheet, index) => [sheet, runs[index]]));
    for (const sheet of waiting.keys()) {
      sheet.className = "sheet stale";
      sheet.querySelectorAll(".note, .bar").forEach((old) => old.removeAttribute("id"));
    }
    while (waiting.size > 0) {
      const sheet = [...waiting.keys()].reduce((a, b) => (this.#away(b) < this.#away(a) ? b : a));
      const [first, after] = waiting.get(sheet) ?? [0, 0];
      element.ariaBusy = String(this.#away(sheet) === 0);
      const pages = await this.#engraver.strip(
        sheets.excerpt(first, after),
        element.clientWidth / zoom,
      );
      if (turn !== this.#turn) return;
      waiting.delete(sheet);
      sheet.replaceChildren(...pages);
      sheet.className = "sheet";
      shade(sheet, first, view);
      this.mark(this.#choice, this.#notes, false);
    }
    element.ariaBusy = "false";
  }

  /** @param {Element} sheet @returns {number} In pixels out of view. */
  #away(sheet) {
    const [own, view] = [sheet.getBoundingClientRect(), this.#element.getBoundingClientRect()];
    return Math.max(0, own.top - view.bottom, view.top - own.bottom);
  }

  /**
   * @param {Choice} choice
   * @param {number[]} notes Its notes.
   * @param {boolean} reveal Whether to scroll to it.
   */
  mark(choice, notes, reveal) {
    [this.#choice, this.#notes] = [choice, notes];
    this.#element.querySelectorAll(".chosen").forEach((old) => old.classList.remove("chosen"));
    for (const id of [`b${choice.bar}`, ...notes.map((note) => `n${note}`)])
      document.getElementById(id)?.classList.add("chosen");
    const latest =
      document.getElementById(`n${choice.to ?? choice.note}`) ??
      document.getElementById(`b${choice.bar}`);
    if (latest && reveal) this.#reveal(latest);
  }

  /** @param {number[]} notes Those that sound now. */
  sound(notes) {
    this.#sounding.forEach((old) => old.classList.remove("sounding"));
    this.#sounding = notes.flatMap((note) => document.getElementById(`n${note}`) ?? []);
    this.#sounding.forEach((head) => head.classList.add("sounding"));
    const latest = this.#sounding.at(-1);
    if (latest) this.#reveal(latest);
  }

  /** @param {Element} element */
  #reveal(element) {
    const system = (element.closest(".measure") ?? element).getBoundingClientRect();
    const view = this.#element.getBoundingClientRect();
    if (system.top < view.top || system.bottom > view.bottom) {
      this.#element.scrollBy(0, system.top - view.top - view.height / 6);
    }
  }
}

/**
 * The head that is nearest to a point, of those around it. Only some browsers count the middle of a
 * hollow head as part of it.
 * @param {Element} sheet
 * @param {number} x
 * @param {number} y
 */
function headAt(sheet, x, y) {
  const near = [...sheet.querySelectorAll(".notehead")].flatMap((head) => {
    const { left, top, width, height } = head.getBoundingClientRect();
    const away = Math.hypot(x - left - width / 2, y - top - height / 2);
    return away <= 0.7 * Math.min(width, 2 * height) ? [{ head, away }] : [];
  });
  return near.sort((a, b) => a.away - b.away)[0]?.head;
}

/**
 * Puts a rectangle behind each bar, to click and to shade.
 * @param {Element} sheet
 * @param {number} first The index of its first bar.
 * @param {View} view
 */
function shade(sheet, first, view) {
  const measures = [...sheet.querySelectorAll(".measure")];
  // All are measured before any is changed, so that the sheet is laid out once.
  const boxes = measures.map((measure) => {
    const lines = /** @type {SVGPathElement[]} */ ([
      ...measure.querySelectorAll(":scope > .staff > path"),
    ]);
    return [lines[0].getBBox(), lines[lines.length - 1].getBBox()];
  });
  boxes.forEach(([top, bottom], index) => {
    const rectangle = document.createElementNS(SVG, "rect");
    const attributes = {
      id: `b${first + index}`,
      class: view.score.bars[first + index]?.doubtful ? "bar doubtful" : "bar",
      x: top.x,
      y: top.y - MARGIN,
      width: top.width,
      height: bottom.y - top.y + 2 * MARGIN,
    };
    Object.entries(attributes).forEach(([name, value]) =>
      rectangle.setAttribute(name, String(value)),
    );
    measures[index].prepend(rectangle);
  });
}
