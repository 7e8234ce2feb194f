// MusicXML to pictures, one job at a time.

/** Pixels for each hundred of Verovio's units, in which a staff is 72 high. */
const SCALE = 40;
const COMMON = { inputFrom: "musicxml", footer: "none", svgViewBox: true };
const STRIP = { ...COMMON, header: "none", adjustPageHeight: true, pageHeight: 60000 };

/** @param {string} text */
function picture(text) {
  return document.adoptNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
}

export class Engraver {
  #worker = new Worker("worker.js");
  /** @type {Promise<unknown>} */
  #last = Promise.resolve();
  /** @type {Promise<never>} */
  #broken = new Promise((_, reject) => {
    this.#worker.onerror = () => reject(new Error("The engraver does not load."));
  });

  /**
   * @param {string} musicxml
   * @param {object} options
   * @returns {Promise<Element[]>}
   */
  #engrave(musicxml, options) {
    const job = this.#last.then(async () => {
      this.#worker.postMessage({ musicxml, options });
      /** @type {Promise<MessageEvent<string[]>>} */
      const answer = new Promise((resolve) => (this.#worker.onmessage = resolve));
      const { data: pages } = await Promise.race([answer, this.#broken]);
      if (pages.length === 0) throw new Error("The engraver cannot draw these bars.");
      return pages.map(picture);
    });
    this.#last = job.catch(() => {});
    return job;
  }

  /**
   * Systems to fill a width, with no page around them.
   * @param {string} musicxml
   * @param {number} pixels
   */
  strip(musicxml, pixels) {
    const pageWidth = Math.round((100 * pixels) / SCALE);
    // Verovio leaves too little room for chord symbols over the first system.
    const margins = { pageMarginTop: 30, pageMarginBottom: 0 };
    return this.#engrave(musicxml, { ...STRIP, ...margins, pageWidth, minLastJustification: 0.4 });
  }

  /** @param {string} musicxml One bar. */
  bar(musicxml) {
    const margins = { pageMarginTop: 0, pageMarginBottom: 0, pageMarginRight: 0 };
    return this.#engrave(musicxml, { ...STRIP, ...margins, breaks: "none" });
  }

  /** @param {string} musicxml */
  pages(musicxml) {
    const margins = {
      pageMarginTop: 120,
      pageMarginBottom: 120,
      pageMarginLeft: 120,
      pageMarginRight: 120,
    };
    return this.#engrave(musicxml, { ...COMMON, ...margins, pageWidth: 2100, pageHeight: 2970 });
  }
}
