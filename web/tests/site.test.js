// Drives the static site, with no program behind it. SITE names its folder.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT, WALTZ, places, stories } from "./driver.js";

const SITE = process.env.SITE ?? join(ROOT, "target/packages/site");
const story = stories();

async function download(desk, selector) {
  const [file] = await Promise.all([desk.page.waitForEvent("download"), desk.click(selector)]);
  await file.saveAs(desk.path(file.suggestedFilename()));
  return file.suggestedFilename();
}

story(
  "a take is dropped, corrected, tapped, reloaded offline and downloaded",
  WALTZ,
  async (desk) => {
    await desk.serveSite(SITE);
    const page = await desk.open();
    await desk.drop("take.mid", readFileSync(WALTZ));
    await desk.click('#usual-meters button:text-is("3/4")');
    const { beats, notes } = (await desk.take()).score;
    const second = beats.filter((beat) => beat.beat === 2).map((beat) => beat.time);
    await desk.tap(second);
    const tapped = (await desk.take()).score;
    const onSecond = notes.flatMap((note, index) =>
      note.position === "1" ? [tapped.notes[index].position] : [],
    );
    assert.deepEqual([...new Set(onSecond)], ["0"]);

    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await desk.stop();
    await page.reload();
    await desk.loaded();
    assert.match(await page.textContent("#corrections"), /^in 3\/4×.*taps×$/);
    assert.equal(await download(desk, "#download-hints"), "take.mid.hints");
    for (const format of ["musicxml", "mxl", "mid", "word"]) {
      const name = await download(desk, `#${format}`);
      assert.ok(
        desk.run("take.mid", "-f", format, "-o", "-").equals(readFileSync(desk.path(name))),
        name,
      );
    }

    await desk.drop("mine.hints", Buffer.from("hints 1\nkey Bm # sad\n"));
    assert.match(await desk.summary(), /^3\/4, Bm/);
    await desk.click("#undo");
    assert.deepEqual(places((await desk.take()).score), places(tapped));
    page.once("dialog", (dialog) => dialog.accept());
    await desk.click("#forget");
    assert.ok(await page.isVisible("#welcome"));
  },
);

story("two tabs lose no correction, and a refused file is not kept", null, async (desk) => {
  await desk.serveSite(SITE);
  const first = await desk.open();
  await desk.drop("letter.mid", Buffer.from("Dear Sir"));
  assert.match(await first.textContent("#message"), /letter\.mid.*MIDI/);
  await desk.drop("take.mid", readFileSync(WALTZ));
  await desk.open();
  await desk.click("#halve");
  await (desk.page = first).bringToFront();
  await desk.click("[name=marks]");
  assert.match((await desk.take()).hints, /^hints 1\nrecording \w{8}\nscale 1\/2\nmarks off\n$/);
  assert.equal(await first.locator("#takes option").count(), 1);
  await first.waitForSelector("#readings button");
});

story("its notes are the command's, on every fixture", null, async (desk) => {
  await desk.serveSite(SITE);
  const page = await desk.open();
  const notesOf = async (bytes) => {
    const { host } = await import(new URL("host.js", location.href));
    const take = await host.open(new File([Uint8Array.from(bytes)], "take.mid"));
    return (await host.ask({ ask: "state", take })).view.score.notes;
  };
  const takes = ["basics", "situations"].flatMap((folder) => {
    const names = readdirSync(join(ROOT, "fixtures", folder), { recursive: true });
    return names
      .filter((name) => name.endsWith(".mid"))
      .map((name) => join(ROOT, "fixtures", folder, name));
  });
  assert.ok(takes.length > 80);
  for (const take of takes) {
    const { notes } = JSON.parse(desk.run(take, "-f", "json", "-o", "-"));
    assert.deepEqual(await page.evaluate(notesOf, [...readFileSync(take)]), notes, take);
  }
});
