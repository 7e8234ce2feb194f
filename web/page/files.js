// Saving and printing a score, and taking its corrections elsewhere.

/** @import { Entry, State } from "./api.js" */
/** @import { Engraver } from "./engraver.js" */
import { button, download, find, part, say } from "./dom.js";
import { host } from "./host.js";

/** The most that the library reads of a corrections file. */
const MAX_HINTS_BYTES = 1 << 20;

/**
 * @param {Entry} take
 * @param {string} format
 */
export async function save(take, format) {
  let answer = await host.save(take.id, format, false);
  if (answer.obstacle && confirm(`${answer.obstacle}. Replace it?`))
    answer = await host.save(take.id, format, true);
  say(answer.saved ? `Saved as ${answer.saved}` : "Nothing was saved.");
}

/**
 * @param {Engraver} engraver
 * @param {State} state
 */
export async function print(engraver, { view, folded }) {
  say("Laying out the pages. In the dialog, choose to save as PDF.");
  part("pages").replaceChildren(
    ...(await engraver.pages((folded ?? view.musicxml).replace(/ id="n[\d-]+"/g, ""))),
  );
  window.print();
}

/** @type {(take: Entry, state: State) => void} */
export const downloadHints = (take, state) =>
  download(new File([state.hints], `${take.name}.hints`));

/** @param {File} file */
export async function hintsMessage(file) {
  if (file.size > MAX_HINTS_BYTES) throw new Error(`${file.name} is too large to be corrections.`);
  return { ask: "import", bytes: [...new Uint8Array(await file.arrayBuffer())] };
}

/**
 * Lets a button ask for a file.
 * @param {string} id The button's. The input's has `-file` after it.
 * @param {(file: File) => void} use
 */
export function chooser(id, use) {
  const input = find(`#${id}-file`, HTMLInputElement);
  button(id).onclick = () => input.click();
  input.onchange = () => {
    if (input.files?.[0]) use(input.files[0]);
    // The same file may be chosen again.
    input.value = "";
  };
}
