// For an installed program, which TRANSCRIBE names: it finds its own engraver.

import assert from "node:assert/strict";
import { WALTZ, head, stories } from "./driver.js";

stories()("it engraves a score with nothing else installed", WALTZ, async (desk) => {
  await desk.serve(["take.mid"], { TRANSCRIBE_ENGRAVER: undefined });
  const page = await desk.open();
  assert.ok(await page.isVisible(head(0)));
  assert.match(String(desk.run("take.mid", "-o", "-")), /<score-partwise/);
});
