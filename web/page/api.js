// The program's answers. Every address is relative, so it carries the page's secret.

/**
 * A score is the JSON form of docs/formats.md. These are the fields that the page uses.
 * @typedef {object} Note
 * @property {number} time
 * @property {number} release
 * @property {number} pitch
 * @property {number} velocity
 * @property {number} bar
 * @property {string} onset
 * @property {number} part
 * @property {number} staff
 * @property {string} spelling
 *
 * @typedef {{ number: number, time: number, meter: string, doubtful: boolean }} Bar
 *
 * @typedef {object} Score
 * @property {string | null} title
 * @property {string} meter
 * @property {string} key
 * @property {number} tempo
 * @property {{ confidence: number, doubt: string | null }} barring
 * @property {string[]} warnings
 * @property {{ drums: boolean }[]} parts
 * @property {Bar[]} bars
 * @property {{ time: number, beat: number }[]} beats
 * @property {Note[]} notes
 *
 * @typedef {object} Take
 * @property {string} name
 * @property {Score} score
 * @property {number} end When the last bar ends.
 * @property {string} musicxml Each head has the id `n` and its index among the notes.
 * @property {string[]} corrections
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 *
 * @typedef {{ take: Take | null, install: string | null }} State
 * `install` is the command that brings the engraver, if that is missing.
 *
 * @typedef {object} Reading
 * @property {string} meter
 * @property {number} tempo
 * @property {number} bars
 * @property {string | null} pickup
 * @property {number | null} from The bar where it parts from the score, unless it does so at once.
 *
 * @typedef {{ line: string, bar: number, positions: string[], musicxml: string }} Rhythm
 * @typedef {{ action: string, [detail: string]: unknown }} Action
 * @typedef {{ note?: number, bar?: number }} Choice An index among the notes, or among the bars.
 */

/**
 * @param {string} route
 * @param {BodyInit} [body]
 */
async function ask(route, body) {
  const response = await fetch(route, body === undefined ? {} : { method: "POST", body }).catch(
    () => {
      throw new Error("The program has stopped. Your corrections are saved: start it again.");
    },
  );
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** @returns {Promise<State>} */
export const state = () => ask("state");

/** @type {(action: Action) => Promise<State>} */
export const act = (action) => ask("act", JSON.stringify(action));

/** @returns {Promise<Reading[]>} */
export const readings = () => ask("readings");

/** @type {(at: number) => Promise<Rhythm[]>} */
export const rhythms = (at) => ask("rhythms", JSON.stringify({ at }));

/** @type {(format: string, force: boolean) => Promise<{ saved?: string, obstacle?: string }>} */
export const save = (format, force) => ask("save", JSON.stringify({ format, force }));

/** @type {(file: File) => Promise<State>} */
export const open = (file) => ask(`take/${encodeURIComponent(file.name)}`, file);
