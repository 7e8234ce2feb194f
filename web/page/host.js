// The host of `transcribe edit`. Every address is relative, so it carries the page's secret.
// The static site has `web/site/host.js` in this file's place.

/** @import { Host } from "./api.js" */

/**
 * @param {string} route
 * @param {BodyInit} [body]
 */
async function call(route, body) {
  const response = await fetch(route, body === undefined ? {} : { method: "POST", body }).catch(
    () => {
      throw new Error("The program has stopped. Your corrections are saved: start it again.");
    },
  );
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @type {Host} */
export const host = {
  welcome: "The take is saved in the folder where you started the program.",
  desk: () => call("desk"),
  open: (file) => call(`open/${encodeURIComponent(file.name)}`, file),
  ask: (message) => call("ask", JSON.stringify(message)),
  search: (message) => call("search", JSON.stringify(message)),
  save: (take, format, force) => call("save", JSON.stringify({ take, format, force })),
};
