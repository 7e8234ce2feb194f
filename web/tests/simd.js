// Builds the library for the browser with SIMD128 and without, and times both on one take.
// Usage: node web/tests/simd.js take.mid

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dirname, "../..");
const TARGET = "wasm32-unknown-unknown";
const RUNS = 5;

async function built(sign) {
  const folder = join(ROOT, `target/simd${sign}`);
  const words = `build -q --release -p swparse-wasm --target ${TARGET} --target-dir`.split(" ");
  const env = { ...process.env, RUSTFLAGS: `-Ctarget-feature=${sign}simd128` };
  execFileSync("cargo", [...words, folder], { cwd: ROOT, env, stdio: "inherit" });
  const file = readFileSync(join(folder, TARGET, "release/swparse_wasm.wasm"));
  const code = await WebAssembly.compile(file);
  const imports = {};
  for (const { module, name } of WebAssembly.Module.imports(code))
    (imports[module] ??= {})[name] = () => {};
  return (await WebAssembly.instantiate(code, imports)).exports;
}

function seconds(wasm, midi) {
  const [started, start] = [performance.now(), wasm.buffer(midi.length)];
  new Uint8Array(wasm.memory.buffer, start, midi.length).set(midi);
  if (!wasm.take() || !wasm.hints()) throw new Error("the take gives no score");
  return (performance.now() - started) / 1000;
}

const midi = readFileSync(process.argv[2]);
const libraries = [await built("+"), await built("-")];
const runs = Array.from({ length: RUNS }, () => libraries.map((wasm) => seconds(wasm, midi)));
const [simd, plain] = [0, 1].map((index) => Math.min(...runs.map((run) => run[index])));
console.log(`${simd.toFixed(2)} s with SIMD128, ${plain.toFixed(2)} s without`);
console.log(`ratio ${(plain / simd).toFixed(2)}`);
