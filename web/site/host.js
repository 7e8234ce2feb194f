// The host of the static site: the library in two workers, and the browser's storage.

/** @import { Host } from "../page/api.js" */
import { download, lull } from "./dom.js";
import { Library, compiled } from "./library.js";
import * as shelf from "./shelf.js";

/** In milliseconds. Keeping the site is as much work as a score, which goes first. */
const KEEPING_DELAY = 1000;

const corrector = new Library();
/** A worker cannot be interrupted, so outdated searches have one of their own, which is ended. */
const searcher = new Library();
const text = new TextDecoder();

// The library loads while the user looks for a take. Then all that has loaded is kept for a visit
// with no network; begun sooner, that would fetch the library a second time.
compiled()
  .then(() => lull(KEEPING_DELAY))
  .then(() => navigator.serviceWorker?.register("offline.js"))
  .catch(() => {});

/** @param {Uint8Array} midi FNV-1a tells one take from another. */
function idOf(midi) {
  const hash = midi.reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5);
  return `${midi.length}-${hash >>> 0}`;
}

/** One tab at a time. @type {<T>(id: string, work: () => Promise<T>) => Promise<T>} */
const alone = async (id, work) =>
  navigator.locks ? await navigator.locks.request(id, work) : work();

/** @type {Host} */
export const host = {
  welcome: "Nothing leaves this computer: the take and your corrections are kept in this browser.",

  async desk() {
    const takes = (await shelf.all()).sort((a, b) => b.opened - a.opened);
    return { takes: takes.map(({ id, name }) => ({ id, name })), advice: null };
  },

  async open(file) {
    const midi = new Uint8Array(await file.arrayBuffer());
    const id = idOf(midi);
    return alone(id, async () => {
      const take = {
        hints: "",
        ...(await shelf.get(id).catch(() => null)),
        id,
        name: file.name,
        midi,
        opened: Date.now(),
      };
      await corrector.call(take, "hints", take.hints).catch((fault) => {
        throw new Error(`${file.name}: ${fault.message}`);
      });
      await shelf.put(take);
      return id;
    });
  },

  ask: (message) =>
    alone(String(message.take), async () => {
      const take = await shelf.get(String(message.take));
      if (message.ask !== "state") searcher.cancel();
      const state = JSON.parse(
        text.decode(await corrector.call(take, "answer", JSON.stringify(message))),
      );
      if (message.ask !== "state" && state.hints !== take.hints)
        await shelf.put({ ...take, hints: state.hints });
      return { ...state, kept: (await shelf.isLasting()) ? "this browser" : null };
    }),

  async search(message) {
    const take = await shelf.get(String(message.take));
    // The page asks for the readings whenever it shows a new score.
    if (message.ask === "readings") searcher.cancel();
    // A bar's rhythms are quick, and must not wait for the readings.
    const library = message.ask === "rhythms" ? corrector : searcher;
    return JSON.parse(text.decode(await library.call(take, "answer", JSON.stringify(message))));
  },

  async save(id, format) {
    const take = await shelf.get(id);
    const ending = { mid: "-quantized.mid", aligned: "-aligned.mid" }[format] ?? `.${format}`;
    const name = take.name.replace(/\.[^.]*$/, "") + ending;
    download(new File([await corrector.call(take, "score", format)], name));
    return { saved: `${name}, among your downloads` };
  },

  forget: shelf.remove,
};
