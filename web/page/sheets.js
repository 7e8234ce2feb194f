// Cuts a score into runs of bars that stand alone, so that those in view can be engraved first.
// It reads only this program's MusicXML, in which all text is escaped.

/** A sheet has about this many notes and rests. It may grow to twice that to cut no tie or line. */
const SHEET_NOTES = 360;
const SETTINGS = /<(divisions|key|time|staves|clef|transpose)( number="\d")?>.*?<\/\1>/g;
const ORDER = ["divisions", "key", "time", "staves", "clef", "transpose"];
const ATTRIBUTES = /<attributes>.*?<\/attributes>/g;
const OPENS =
  /<(?:tie|slur) type="start"|<wedge type="(?:cresc|dimin)|<octave-shift type="(?:up|down)"/g;
const CLOSES = /<(?:tie|slur|wedge|octave-shift) type="stop"/g;

/** @type {(text: string, pattern: RegExp) => number} */
const count = (text, pattern) => text.match(pattern)?.length ?? 0;

/**
 * For each bar, the clefs and signatures that hold at its first note.
 * @param {string[]} bars
 */
function openings(bars) {
  /** @type {Map<string, string>} */
  const settings = new Map();
  /** @param {string} text */
  const read = (text) => {
    for (const attributes of text.match(ATTRIBUTES) ?? []) {
      for (const [setting, name, staff] of attributes.matchAll(SETTINGS)) {
        settings.set(`${ORDER.indexOf(name)}${staff ?? ""}`, setting);
      }
    }
  };
  return bars.map((bar) => {
    const [lead, rest] = atMusic(bar);
    read(lead);
    const held = [...settings].sort().map(([, setting]) => setting);
    read(rest);
    return held.join("");
  });
}

/** @param {string} bar It is cut before its first note. */
function atMusic(bar) {
  const music = bar.search(/<note\b/);
  return [bar.slice(0, music), bar.slice(music)];
}

export class Sheets {
  /** @param {string} musicxml */
  constructor(musicxml) {
    const [heading, ...parts] = musicxml.split(/(?=<part id=)/);
    this.heading = heading;
    this.parts = parts.map((text) => {
      const bars = text.match(/<measure [^]*?<\/measure>/g) ?? [];
      return { tag: text.slice(0, text.indexOf(">") + 1), bars, openings: openings(bars) };
    });
  }

  /** @returns {[number, number][]} The first bar of each sheet, and the one after its last. */
  runs() {
    /** @type {[number, number][]} */
    const runs = [];
    const bars = this.parts[0].bars.length;
    let [first, notes, open] = [0, 0, 0];
    for (let bar = 0; bar < bars; bar++) {
      const text = this.parts.map((part) => part.bars[bar]).join("");
      notes += count(text, /<note\b/g);
      open += count(text, OPENS) - count(text, CLOSES);
      const isFull = notes >= (open === 0 ? 1 : 2) * SHEET_NOTES && bar + 4 < bars;
      if (isFull || bar + 1 === bars) {
        runs.push([first, bar + 1]);
        [first, notes] = [bar + 1, 0];
      }
    }
    return runs;
  }

  /**
   * A score of some bars, which opens with the clefs and signatures that hold there.
   * @param {number} first
   * @param {number} after
   */
  excerpt(first, after) {
    const parts = this.parts.map(({ tag, bars, openings }) => {
      const [lead, rest] = atMusic(bars[first]);
      let held = openings[first];
      if (!lead.includes("<time>")) held = held.replace("<time>", '<time print-object="no">');
      const opening = lead
        .replace(ATTRIBUTES, "")
        .replace(">", `><attributes>${held}</attributes>`);
      return `${tag}${opening}${rest}${bars.slice(first + 1, after).join("")}</part>`;
    });
    return `${this.heading}${parts.join("")}</score-partwise>`;
  }
}
