// Holds `prove` as WebAssembly against the command line: node compare.js MODULE COBEGIN FILE...
"use strict";

const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { readFileSync } = require("node:fs");

const [modulePath, cobegin, ...files] = process.argv.slice(2);
assert.ok(files.length > 0, "there is no file to prove");

const compiled = new WebAssembly.Module(readFileSync(modulePath));
// So it asks nothing of its host, and runs the same in a browser.
assert.deepEqual(WebAssembly.Module.imports(compiled), []);
const { memory, buffer, prove } = new WebAssembly.Instance(compiled).exports;

function view(length) {
  const start = buffer(length);
  return new Uint8Array(memory.buffer, start, length);
}

for (const file of files) {
  const input = readFileSync(file);
  view(input.length).set(input);
  const answer = new TextDecoder().decode(view(prove()));

  const native = spawnSync(cobegin, ["prove", "--json", "-"], { input, encoding: "utf8" });
  assert.deepEqual(JSON.parse(answer), JSON.parse(native.stdout), file);
}
console.log(`${files.length} files get the same answer from WebAssembly`);
