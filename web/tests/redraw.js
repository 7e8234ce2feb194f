// A benchmark: the time from a click on "A bar starts here" until the bars in view are engraved anew.
// Usage: node web/tests/redraw.js TAKE.mid...

import { basename } from "node:path";
import { Desk, launch } from "./driver.js";

const CORRECTIONS = 5;

const browser = await launch();
console.log("| take | notes | median s | longest s |\n| --- | --: | --: | --: |");
for (const take of process.argv.slice(2)) {
  const desk = new Desk(take);
  await desk.serve(["take.mid"]);
  const page = await desk.open(browser);
  const seconds = [];
  for (let turn = 1; turn <= CORRECTIONS; turn++) {
    const { notes } = (await desk.take()).score;
    const from = (turn * notes.length) / (CORRECTIONS + 1);
    const wanted = notes.findIndex((own, at) => at > from && own.form === "note" && +own.position);
    // A user looks before clicking, by which time the whole score is engraved.
    await page.waitForFunction(() => !document.querySelector(".stale"), null, { timeout: 0 });
    await page.locator(`#n${wanted} .notehead`).first().click({ force: true });
    const start = performance.now();
    await desk.press("b");
    seconds.push((performance.now() - start) / 1000);
    if ((await desk.take()).corrections.length !== turn) throw new Error("a click was refused");
  }
  seconds.sort((a, b) => a - b);
  const cells = [seconds[CORRECTIONS >> 1], seconds.at(-1)].map((own) => own.toFixed(2));
  const notes = (await desk.take()).score.notes.length;
  console.log(`| ${basename(take)} | ${notes} | ${cells.join(" | ")} |`);
  await desk.clear();
}
await browser.close();
