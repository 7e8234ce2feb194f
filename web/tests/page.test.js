// Drives the page as a user does, with real clicks and keys.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { Desk, ROOT, launch } from "./driver.js";

const WALTZ = join(ROOT, "fixtures/basics/waltz-pickup-steady.mid");
const TRIPLETS = join(ROOT, "fixtures/basics/triplets-steady.mid");

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

function story(name, take, play) {
  test(name, async () => {
    const desk = new Desk(take);
    try {
      await play(desk);
      assert.deepEqual(desk.faults, []);
    } finally {
      await desk.clear();
    }
  });
}

const head = (index) => `#n${index} .notehead`;
const places = (score) => score.notes.map((note) => `${note.bar}:${note.position}`);
const summary = (desk) => desk.page.textContent("#summary");

story(
  "a wrong meter and downbeat are mended, undone, saved and reproduced",
  WALTZ,
  async (desk) => {
    const right = JSON.parse(desk.run("take.mid", "-f", "json", "-o", "-"));
    const bars = right.notes.flatMap((note, index) => (note.position === "0" ? [index] : []));
    const afterLine = right.notes.find((note) => note.bar === 1 && note.position === "1");
    writeFileSync(desk.path("take.mid.hints"), `hints 1\nmeter 2/4\ndownbeat ${afterLine.time}\n`);
    await desk.serve(["take.mid"]);
    await desk.open(browser);
    assert.match(await summary(desk), /^2\/4/);

    await desk.click('#usual-meters button:text-is("3/4")');
    assert.match(await summary(desk), /^3\/4/);
    const shifted = places((await desk.take()).score);
    assert.notDeepEqual(shifted, places(right));

    await desk.click(head(bars[0]));
    await desk.click("#downbeat");
    assert.deepEqual(places((await desk.take()).score), places(right));

    await desk.click("#undo");
    assert.deepEqual(places((await desk.take()).score), shifted);
    await desk.click("#undo");
    assert.match(await summary(desk), /^2\/4/);
    await desk.click("#redo");
    await desk.click("#redo");

    for (const format of ["musicxml", "mxl", "mid"]) await desk.click(`[data-format="${format}"]`);
    await desk.stop();
    assert.deepEqual(readFileSync(desk.path("take.mid")), readFileSync(WALTZ));
    const saved = readdirSync(desk.folder).filter((name) => /^take(?!\.mid(\.hints)?$)/.test(name));
    assert.equal(saved.length, 3);
    for (const name of saved) {
      const format = name.split(".").at(-1);
      const again = desk.run("take.mid", "--hints", "take.mid.hints", "-f", format, "-o", "-");
      assert.ok(again.equals(readFileSync(desk.path(name))), name);
    }
  },
);

story("the keyboard alone makes each kind of correction", WALTZ, async (desk) => {
  await desk.serve(["take.mid"]);
  const page = await desk.open(browser);
  const before = (await desk.take()).score;
  await desk.press("ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "h");
  const moved = (await desk.take()).score.notes.filter(
    (note, index) => note.staff !== before.notes[index].staff,
  );
  assert.equal(moved[0].bar, 3);
  await desk.press("k", "G", "Enter");
  assert.equal((await desk.take()).score.bars.at(-1).key, "G");
  await desk.press("x");
  assert.equal((await desk.take()).score.left_out[0].pitch, moved[0].pitch);
  await desk.press("-");
  assert.match(await summary(desk), /^3\/8/);
  await desk.press("j");
  assert.match(await summary(desk), /^6\/8/);
  await desk.press("s");
  assert.match(await summary(desk), /^3\/8/);
  await desk.press(...Array(6).fill("z"));
  assert.deepEqual((await desk.take()).score, before);
  await page.waitForSelector("#readings button");
  await desk.press("7");
  assert.notDeepEqual(places((await desk.take()).score), places(before));
  await desk.press("Control+s");
  assert.ok(existsSync(desk.path("take.musicxml")));
});

story("another rhythm changes its bar and no other", TRIPLETS, async (desk) => {
  await desk.serve(["take.mid"]);
  const page = await desk.open(browser);
  const before = places((await desk.take()).score);
  await page.click("#b1", { position: { x: 4, y: 3 } });
  await page.waitForSelector("#rhythms button svg");
  await desk.click("#rhythms button");
  const changed = places((await desk.take()).score).filter((own, index) => own !== before[index]);
  assert.ok(changed.length > 0 && changed.every((own) => own.startsWith("2:")), String(changed));
});

story("a take is recorded from a MIDI port, and saved first", null, async (desk) => {
  const { notes } = JSON.parse(desk.run(WALTZ, "-f", "json", "-o", "-"));
  await desk.serve([]);
  const page = await desk.open(browser, {
    prepare: () => {
      globalThis.port = {};
      navigator.requestMIDIAccess = async () => ({ inputs: new Map([["a", globalThis.port]]) });
    },
  });
  await desk.click("#record");
  await page.evaluate((notes) => {
    const send = (seconds, ...data) =>
      globalThis.port.onmidimessage({ data: Uint8Array.from(data), timeStamp: 1000 * seconds });
    for (const { time, release, pitch, velocity } of notes) {
      send(time, 0xf8);
      send(time, 0x90, pitch, velocity);
      send(release, 0x80, pitch, 0);
    }
  }, notes);
  await desk.click("#record");
  assert.match(await summary(desk), /^3\/4/);
  const [name] = readdirSync(desk.folder).filter((own) => own.endsWith(".mid"));
  assert.deepEqual(places(JSON.parse(desk.run(name, "-f", "json", "-o", "-"))), places({ notes }));
});

story("a dropped file opens, and one that is no MIDI is refused", null, async (desk) => {
  await desk.serve([]);
  const page = await desk.open(browser);
  const drop = async (name, bytes) => {
    const dataTransfer = await page.evaluateHandle(
      ([name, bytes]) => {
        const transfer = new globalThis.DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], name));
        return transfer;
      },
      [name, [...bytes]],
    );
    await page.dispatchEvent("#welcome", "drop", { dataTransfer });
    await desk.settled();
  };
  await drop("letter.mid", Buffer.from("Dear Sir"));
  assert.match(await page.textContent("#message"), /letter\.mid.*MIDI/);
  await drop("waltz.mid", readFileSync(WALTZ));
  assert.match(await summary(desk), /^3\/4/);
  assert.deepEqual(readdirSync(desk.folder), ["waltz.mid"]);
});

story("it plays with a cursor, prints whole pages, and a title stays text", WALTZ, async (desk) => {
  const title = "<b id=bold>Waltz</b> & co";
  await desk.serve(["take.mid", "--title", title]);
  const page = await desk.open(browser, { prepare: () => (globalThis.print = () => {}) });
  assert.equal(await page.textContent("#title"), title);
  await desk.press("c", "Space");
  await page.waitForSelector(".note.sounding");
  await desk.click("#play");
  await desk.click("#pdf");
  assert.ok((await page.textContent("#pages")).includes(title));
  assert.equal(await page.locator("#bold").count(), 0);
  await page.emulateMedia({ media: "print" });
  assert.ok(await page.isVisible("#pages .note"));
  assert.ok(await page.isHidden("aside"));
});

story("without the engraver it says how to get it, and the roll serves", WALTZ, async (desk) => {
  await desk.serve(["take.mid"], { TRANSCRIBE_ENGRAVER: desk.path("gone.js") });
  const page = await desk.open(browser);
  assert.match(await page.innerText("#install"), /^npm ci/);
  await page.click("#roll canvas", { position: { x: 300, y: 60 } });
  assert.match(await page.textContent("#chosen"), /bar \d/);
  await desk.press("ArrowRight", "b");
  assert.match((await desk.take()).corrections[0], /^downbeat/);
});

story("a request without the token is refused", WALTZ, async (desk) => {
  await desk.serve(["take.mid"]);
  const page = await browser.newPage();
  for (const path of ["/", "/state", `/${"0".repeat(32)}/state`])
    assert.equal((await page.goto(new URL(path, desk.address).href)).status(), 403);
  await page.close();
});
