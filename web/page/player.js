// Plays the take as it was played, with a click on the beats that were found.

/** @import { Take } from "./api.js" */

/** In seconds: how far ahead sounds are set up, and how long a released key takes to fade. */
const AHEAD = 1.2;
const FADE = 0.08;
/** In milliseconds. */
const TICK = 40;
/** The strength of each partial of a note. */
const PARTIALS = [0, 1, 0.45, 0.2, 0.12, 0.05, 0.03];

export class Player {
  clicks = false;
  /** @type {(() => void) | null} */
  #stop = null;

  get isPlaying() {
    return this.#stop !== null;
  }

  /**
   * @param {Take} take
   * @param {number} from A moment of the take.
   * @param {(moment: number | null) => void} follow Is told the moment, and null at the end.
   */
  play(take, from, follow) {
    this.stop();
    const audio = new AudioContext();
    const output = new DynamicsCompressorNode(audio);
    output.connect(audio.destination);
    const periodicWave = new PeriodicWave(audio, { imag: PARTIALS });
    const origin = audio.currentTime + 0.1 - from;

    /** @type {(options: OscillatorOptions, level: number, start: number, end: number) => void} */
    const sound = (options, level, start, end) => {
      const [tone, volume] = [new OscillatorNode(audio, options), new GainNode(audio, { gain: 0 })];
      volume.gain.setTargetAtTime(level, origin + start, 0.002);
      volume.gain.setTargetAtTime(0, origin + start + 0.01, 0.9);
      volume.gain.setTargetAtTime(0, origin + Math.max(end, start + 0.015), FADE / 3);
      tone.connect(volume).connect(output);
      tone.start(origin + start);
      tone.stop(origin + end + 2 * FADE);
    };

    const { notes, beats, parts } = take.score;
    const end = notes.reduce((last, note) => Math.max(last, note.release), 0);
    let ready = from - 0.001;
    const tick = () => {
      const now = audio.currentTime - origin;
      const isDue = (/** @type {{ time: number }} */ own) =>
        own.time > ready && own.time <= now + AHEAD;
      for (const note of notes.filter(isDue)) {
        const frequency = 440 * 2 ** ((note.pitch - 69) / 12);
        const release = parts[note.part - 1].drums ? note.time : note.release;
        sound({ frequency, periodicWave }, 0.25 * (note.velocity / 127) ** 1.5, note.time, release);
      }
      for (const beat of this.clicks ? beats.filter(isDue) : []) {
        sound(
          { frequency: beat.beat === 1 ? 2100 : 1400 },
          beat.beat === 1 ? 0.5 : 0.25,
          beat.time,
          beat.time,
        );
      }
      ready = now + AHEAD;
      if (now > end + 2 * FADE) this.stop();
      else follow(now);
    };
    const timer = setInterval(tick, TICK);
    this.#stop = () => {
      clearInterval(timer);
      void audio.close();
      follow(null);
    };
    tick();
  }

  stop() {
    const stop = this.#stop;
    this.#stop = null;
    stop?.();
  }
}
