// Runs Verovio, off the page's thread. Each message is a job, and is answered with its pages.

/**
 * @typedef {object} Toolkit
 * @property {() => void} resetOptions
 * @property {(options: object) => void} setOptions
 * @property {(data: string) => boolean} loadData
 * @property {() => number} getPageCount
 * @property {(page: number) => string} renderToSVG
 *
 * @typedef {object} Verovio
 * @property {{ onRuntimeInitialized: () => void }} module
 * @property {new () => Toolkit} toolkit
 * @property {(level: number) => void} enableLog
 */

const scope = /** @type {{ importScripts(url: string): void, verovio: Verovio }} */ (
  /** @type {unknown} */ (self)
);
scope.importScripts("verovio.js");

/** @type {Promise<Toolkit>} */
const ready = new Promise((resolve) => {
  scope.verovio.module.onRuntimeInitialized = () => {
    scope.verovio.enableLog(0);
    resolve(new scope.verovio.toolkit());
  };
});

self.onmessage = async ({ data: { musicxml, options } }) => {
  const toolkit = await ready;
  try {
    toolkit.resetOptions();
    toolkit.setOptions(options);
    const length = toolkit.loadData(musicxml) ? toolkit.getPageCount() : 0;
    self.postMessage(Array.from({ length }, (_, page) => toolkit.renderToSVG(page + 1)));
  } catch {
    self.postMessage([]);
  }
};
