// The library in a worker, which is started when it is needed.

/** @import { Take } from "./shelf.js" */

const NOT_LOADED = "The transcriber does not load in this browser.";

/** @type {Promise<WebAssembly.Module> | null} */
let code = null;

/** All workers share one module, and so what the browser has optimised of it. */
export function compiled() {
  // Not streamed: a plain host may give the file any media type.
  code ??= fetch("library.wasm")
    .then((response) => response.arrayBuffer())
    .then((bytes) => WebAssembly.compile(bytes));
  code.catch(() => (code = null));
  return code;
}

export class Library {
  /** @type {Worker | null} */
  #worker = null;
  /** @type {PromiseWithResolvers<Uint8Array<ArrayBuffer>>[]} The worker answers in order. */
  #waiting = [];

  /**
   * @param {Take} take
   * @param {string} name A function of `web/wasm`.
   * @param {string} input
   */
  async call(take, name, input) {
    const code = await compiled().catch(() => Promise.reject(new Error(NOT_LOADED)));
    /** @type {PromiseWithResolvers<Uint8Array<ArrayBuffer>>} */
    const answer = Promise.withResolvers();
    this.#waiting.push(answer);
    (this.#worker ??= this.#start(code)).postMessage({ take, name, input });
    return answer.promise;
  }

  /** Ends whatever is under way. */
  cancel() {
    if (this.#waiting.length > 0) this.#end("cancelled");
  }

  /** @param {WebAssembly.Module} code */
  #start(code) {
    const worker = new Worker("library-worker.js");
    worker.postMessage(code);
    worker.onerror = () => this.#end(NOT_LOADED);
    worker.onmessage = ({ data: { output, fault, isFatal } }) => {
      if (isFatal) return this.#end(`The transcriber has stopped: ${fault}`);
      const answer = this.#waiting.shift();
      if (fault === undefined) answer?.resolve(output);
      else answer?.reject(new Error(fault));
    };
    return worker;
  }

  /** @param {string} cause */
  #end(cause) {
    this.#worker?.terminate();
    this.#worker = null;
    this.#waiting.splice(0).forEach((answer) => answer.reject(new Error(cause)));
  }
}
