// Records from every MIDI keyboard, into a standard MIDI file.

/** With the default tempo, this makes a tick a millisecond. */
const DIVISION = 500;
/** In milliseconds, before the first event. */
const LEAD_IN = 500;
const NOTE_ON = 0x90;

/** @param {number} value */
function variableLength(value) {
  const bytes = [value & 0x7f];
  while ((value >>= 7) > 0) bytes.unshift(0x80 | (value & 0x7f));
  return bytes;
}

/** @type {(name: string, body: number[]) => Uint8Array<ArrayBuffer>} */
function chunk(name, body) {
  const length = [24, 16, 8, 0].map((shift) => (body.length >> shift) & 0xff);
  return Uint8Array.from([...new TextEncoder().encode(name), ...length].concat(body));
}

export class Recorder {
  /** @type {{ time: number, bytes: number[] }[]} */
  #events = [];
  #access;

  /** @param {(notes: number) => void} heard Is told how many notes there are so far. */
  static async start(heard) {
    if (!navigator.requestMIDIAccess)
      throw new Error("This browser has no Web MIDI. Try Chrome, Edge or Firefox.");
    const access = await navigator.requestMIDIAccess().catch(() => {
      throw new Error("The browser did not allow this page to use MIDI.");
    });
    if (access.inputs.size === 0) throw new Error("No MIDI keyboard is connected.");
    return new Recorder(access, heard);
  }

  /**
   * @param {MIDIAccess} access
   * @param {(notes: number) => void} heard
   */
  constructor(access, heard) {
    this.#access = access;
    let notes = 0;
    /** @param {MIDIMessageEvent} event */
    const record = ({ data, timeStamp }) => {
      // Clocks and other messages for no channel are no part of the playing.
      if (!data || data[0] < 0x80 || data[0] >= 0xf0) return;
      this.#events.push({ time: timeStamp, bytes: [...data] });
      if ((data[0] & 0xf0) === NOTE_ON && data[2] > 0) heard(++notes);
    };
    access.onstatechange = () => access.inputs.forEach((input) => (input.onmidimessage = record));
    access.inputs.forEach((input) => (input.onmidimessage = record));
  }

  /** @returns {File | null} Null if no note was played. */
  stop() {
    this.#access.onstatechange = null;
    this.#access.inputs.forEach((input) => (input.onmidimessage = null));
    const events = this.#events.sort((a, b) => a.time - b.time);
    if (!events.some(({ bytes }) => (bytes[0] & 0xf0) === NOTE_ON)) return null;
    let now = Math.round(events[0].time) - LEAD_IN;
    const track = events.flatMap(({ time, bytes }) => {
      const delta = Math.round(time) - now;
      now += delta;
      return [...variableLength(delta), ...bytes];
    });
    const header = chunk("MThd", [0, 0, 0, 1, DIVISION >> 8, DIVISION & 0xff]);
    const local = new Date(Date.now() - 60000 * new Date().getTimezoneOffset()).toISOString();
    const name = `take-${local.slice(0, 16).replace("T", "-").replace(":", "")}.mid`;
    return new File([header, chunk("MTrk", track.concat([0, 0xff, 0x2f, 0]))], name);
  }
}
