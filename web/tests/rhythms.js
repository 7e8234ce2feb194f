// A benchmark: how long the page waits for a bar's other rhythms, and how much it is sent, at five
// places in each take. Usage: [SITE=FOLDER] node web/tests/rhythms.js TAKE.mid...

import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { Desk, launch } from "./driver.js";

const PLACES = 5;

async function timed(at) {
  const { host } = await import(new URL("host.js", location.href));
  const start = performance.now();
  const offers = await host.search({ ask: "rhythms", at, take: history.state.id });
  return [(performance.now() - start) / 1000, JSON.stringify(offers).length / 1000];
}

const browser = await launch();
console.log("| take | notes | minutes | median, s | longest | most kB |");
console.log("| --- | --: | --: | --: | --: | --: |");
for (const take of process.argv.slice(2)) {
  const desk = new Desk(browser);
  await (process.env.SITE ? desk.serveSite(process.env.SITE) : desk.serve([]));
  const page = await desk.open();
  page.setDefaultTimeout(0);
  await desk.drop("take.mid", readFileSync(take));
  // The other readings are searched for first.
  await page.waitForFunction(() => !document.querySelector("#readings").textContent.includes("…"));
  const { notes } = (await desk.take()).score;
  const runs = [];
  for (let place = 1; place <= PLACES; place++) {
    const note = notes[Math.floor((place * notes.length) / (PLACES + 1))];
    runs.push(await page.evaluate(timed, note.time));
  }
  const seconds = runs.map((run) => run[0]).sort((a, b) => a - b);
  const cells = [
    notes.length,
    Math.round(notes.at(-1).time / 60),
    seconds[PLACES >> 1].toFixed(2),
    seconds.at(-1).toFixed(2),
    Math.round(Math.max(...runs.map((run) => run[1]))),
  ];
  console.log(`| ${basename(take)} | ${cells.join(" | ")} |`);
  await desk.clear();
}
await browser.close();
