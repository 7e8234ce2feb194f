// Joins the views to the program, and to the keyboard.

/** @import { Action, Choice, State, Take } from "./api.js" */
import * as api from "./api.js";
import { bindKey, button, complain, find, make, part, relabel, say } from "./dom.js";
import { Engraver } from "./engraver.js";
import { Panel } from "./panel.js";
import { Player } from "./player.js";
import { Recorder } from "./recorder.js";
import { Roll } from "./roll.js";
import { ScoreView } from "./score.js";

const first = await api.state();
const engraver = first.install ? null : new Engraver();
const view = engraver && new ScoreView(part("score"), engraver, choose);
const roll = new Roll(part("roll"), find("#roll canvas", HTMLCanvasElement), choose);
const panel = new Panel(act, engraver);
const player = new Player();

/** @type {Take | null} */
let take = null;
/** @type {Choice} */
let choice = {};
/** @type {Recorder | null} */
let recorder = null;
/** Requests go one at a time, in the order of the user's acts. */
let pending = Promise.resolve();

/**
 * @param {Choice} next
 * @param {boolean} [reveal]
 */
function choose(next, reveal = true) {
  choice = next;
  view?.mark(choice, reveal);
  roll.mark(choice);
  panel.mark(choice);
}

/** @param {State} state */
function show(state) {
  const chosen = state.take?.name === take?.name ? take?.score.notes[choice.note ?? -1] : undefined;
  take = state.take;
  document.body.classList.toggle("has-take", take !== null);
  if (!take) return;
  player.stop();
  part("pages").replaceChildren();
  panel.show(take);
  roll.show(take);
  view?.show(take).catch(complain);
  const note = take.score.notes.findIndex(
    (own) => own.time === chosen?.time && own.pitch === chosen.pitch,
  );
  choose(note < 0 ? {} : { note }, false);
}

/** @param {() => Promise<void>} work */
function inTurn(work) {
  pending = pending.then(async () => {
    say("");
    document.body.ariaBusy = "true";
    await work().catch(complain);
    document.body.ariaBusy = "false";
  });
}

/** @param {Action} action */
function act(action) {
  inTurn(async () => show(await api.act(action)));
}

/** @param {string} format */
function save(format) {
  inTurn(async () => {
    let answer = await api.save(format, false);
    if (answer.obstacle && confirm(`${answer.obstacle}. Replace it?`))
      answer = await api.save(format, true);
    say(answer.saved ? `Saved ${answer.saved}` : "Nothing was saved.");
  });
}

async function printPages() {
  if (!engraver || !take) return;
  say("Laying out the pages. In the dialog, choose to save as PDF.");
  part("pages").replaceChildren(
    ...(await engraver.pages(take.musicxml.replace(/ id="n[\d-]+"/g, ""))),
  );
  window.print();
}

/** @param {File | undefined} file */
function open(file) {
  if (file) inTurn(async () => show(await api.open(file)));
}

async function toggleRecording() {
  const file = recorder?.stop();
  recorder = recorder ? null : await Recorder.start((notes) => say(`Recording: ${notes} notes`));
  relabel(button("record"), recorder ? "Stop" : "Record");
  button("record").ariaPressed = String(recorder !== null);
  if (!file) return say(recorder ? "Recording: play when you are ready." : "No note was played.");
  try {
    show(await api.open(file));
    say(`Saved ${take?.name}`);
  } catch (fault) {
    // The program may be gone, and the playing is nowhere else.
    make("a", { href: URL.createObjectURL(file), download: file.name }).click();
    throw fault;
  }
}

function togglePlaying() {
  if (player.isPlaying || !take) return player.stop();
  const { notes, bars } = take.score;
  relabel(button("play"), "Stop");
  player.play(
    take,
    (notes[choice.note ?? -1] ?? bars[choice.bar ?? -1] ?? notes[0]).time,
    (moment) => {
      const now = moment ?? -Infinity;
      view?.sound(
        notes.flatMap((note, index) => (note.time <= now && now < note.release ? [index] : [])),
      );
      roll.point(moment);
      if (moment === null) relabel(button("play"), "Play");
    },
  );
}

/** The index of the bar that is chosen, or that holds the chosen note; -1 if there is none. */
function chosenBar() {
  const number = take?.score.notes[choice.note ?? -1]?.bar;
  return choice.bar ?? take?.score.bars.findIndex((bar) => bar.number === number) ?? -1;
}

/**
 * Left and right go from chord to chord, or from bar to bar; up and down go through a chord.
 * @param {string} key
 * @param {boolean} byBar
 */
function move(key, byBar) {
  const { notes, bars } = /** @type {Take} */ (take).score;
  const way = key === "ArrowRight" || key === "ArrowUp" ? 1 : -1;
  const own = notes[choice.note ?? -1];
  if (!own || byBar) {
    const bar = bars[Math.max(0, chosenBar() + (byBar ? way : 0))] ?? bars[bars.length - 1];
    return choose({
      note: Math.max(
        0,
        notes.findIndex((note) => note.bar >= bar.number),
      ),
    });
  }
  const inChord = key === "ArrowUp" || key === "ArrowDown";
  const next = (way > 0 ? notes : notes.toReversed()).find(
    (note) => note.onset !== own.onset && way * (note.time - own.time) > 0,
  );
  const onset = inChord ? own.onset : next?.onset;
  const [nearest] = notes
    .filter((note) => note.onset === onset && (!inChord || way * (note.pitch - own.pitch) > 0))
    .sort((a, b) => Math.abs(a.pitch - own.pitch) - Math.abs(b.pitch - own.pitch));
  if (nearest) choose({ note: notes.indexOf(nearest) });
}

/** @param {KeyboardEvent} event */
function press(event) {
  const { key, target, shiftKey } = event;
  if (key === "Escape") return target instanceof HTMLInputElement ? target.blur() : choose({});
  if (target instanceof HTMLInputElement || event.altKey) return;
  const name = key === " " ? "Space" : key.toUpperCase();
  const control = [...document.querySelectorAll("[data-key]")]
    .filter((own) => own instanceof HTMLElement)
    .find((own) => own.dataset.key === name && own.offsetParent);
  /** @type {Record<string, () => void>} */
  const commands = {
    Z: () => button(shiftKey ? "redo" : "undo").click(),
    S: () => save("musicxml"),
    P: () => button("pdf").click(),
  };
  if (event.ctrlKey || event.metaKey) {
    if (!take || !commands[name]) return;
    commands[name]();
  } else if (take && key.startsWith("Arrow")) move(key, shiftKey);
  else if (control instanceof HTMLInputElement) control.focus();
  // Space presses the button that the keyboard has come to.
  else if (control && !(name === "Space" && document.querySelector("button:focus-visible")))
    control.click();
  else return;
  event.preventDefault();
}

/** Keeps the roll at the first bar in view. */
function followScroll() {
  const top = part("score").getBoundingClientRect().top;
  const bars = [...part("score").querySelectorAll(".bar[id]")];
  const index = bars.find((bar) => bar.getBoundingClientRect().top >= top)?.id.slice(1);
  const bar = take?.score.bars[Number(index)];
  if (bar && !player.isPlaying && part("score").matches(":hover")) roll.scrollTo(bar.time);
}

const chooser = find("#file", HTMLInputElement);
chooser.onchange = () => open(chooser.files?.[0]);
button("choose").onclick = () => chooser.click();
button("record").onclick = () => inTurn(toggleRecording);
button("play").onclick = togglePlaying;
button("click").onclick = () =>
  (button("click").ariaPressed = String((player.clicks = !player.clicks)));
button("its-bar").onclick = () => choose({ bar: chosenBar() });
button("doubt").onclick = () => {
  const doubtful = take?.score.bars.flatMap((bar, index) => (bar.doubtful ? [index] : [])) ?? [];
  choose({ bar: doubtful.find((index) => index > chosenBar()) ?? doubtful[0] });
};
button("pdf").onclick = () => inTurn(printPages);
button("pdf").disabled = !engraver;
for (const control of document.querySelectorAll("button, input")) {
  if (!(control instanceof HTMLElement)) continue;
  const { key, format } = control.dataset;
  if (key) bindKey(control, key);
  if (format) control.onclick = () => save(format);
}
part("score").onscroll = followScroll;
part("score").hidden = !engraver;
part("unengraved").hidden = Boolean(engraver);
part("install").textContent = first.install;
find("main", HTMLElement).classList.toggle("unengraved", !engraver);

let [width, resizing] = [innerWidth, 0];
window.onresize = () => {
  clearTimeout(resizing);
  resizing = window.setTimeout(() => {
    if (take && width !== innerWidth) view?.show(take).catch(complain);
    width = innerWidth;
  }, 200);
};
window.onkeydown = press;
window.ondragover = (event) => event.preventDefault();
window.ondrop = (event) => {
  event.preventDefault();
  open(event.dataTransfer?.files[0]);
};
window.onbeforeunload = (event) => (recorder ? event.preventDefault() : undefined);
show(first);
