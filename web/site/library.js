// The library in a worker, which is started when it is needed.

/** @import { Take } from "./shelf.js" */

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
  call(take, name, input) {
    /** @type {PromiseWithResolvers<Uint8Array<ArrayBuffer>>} */
    const answer = Promise.withResolvers();
    this.#waiting.push(answer);
    (this.#worker ??= this.#start()).postMessage({ take, name, input });
    return answer.promise;
  }

  /** Ends whatever is under way. */
  cancel() {
    if (this.#waiting.length > 0) this.#end("cancelled");
  }

  #start() {
    const worker = new Worker("library-worker.js");
    worker.onerror = () => this.#end("The transcriber does not load in this browser.");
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
