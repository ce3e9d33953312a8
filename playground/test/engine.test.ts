// Holds the engine in WebAssembly against the command line.

import * as assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { describe, it } from "node:test";

import { examples } from "../scripts/examples";
import { type Command, NO_ANSWER, type Result, obey } from "../src/engine";
import { natively } from "./support";

const module = new WebAssembly.Module(fs.readFileSync("site/cobegin.wasm"));

function hosted(command: Command): Result {
  return obey(module, command, () => undefined);
}

function assertSame(command: Command): void {
  const [own, native] = [hosted(command), natively(command)];
  assert.deepEqual([own.status, own.output], [native.status, native.output], `${command.arguments.join(" ")}\n${own.errors}`);
}

/** Those in its comments that a browser has. A `run` becomes a few runs of `race`. */
function commandsOf(name: string, source: string): Command[] {
  const lines = source.matchAll(/^\/\/ \$ (?:echo ([^|\n]*)\| )?cobegin (run|race|verify|prove|graph) (\S+)([^#|>\n]*)/gm);
  return Array.from(lines)
    .filter((line) => line[3] === name && !/--(threads|html|yields|sequential|timeout|solver)|\.pas/.test(line[4] ?? ""))
    .map(([, input = "", command = "", , rest = ""]) => {
      const flags = (rest.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^["']|["']$/g, ""));
      const seed = ["run", "race"].includes(command) && !flags.includes("--seed") ? ["--seed=1"] : [];
      const start = command === "run" ? ["race", name, "--runs=3"] : [command, name];
      return { arguments: [...start, ...flags, ...seed, "--json"], source, input };
    });
}

describe("every example gets the same verdicts, state counts and tokens", () => {
  for (const [file, source] of Object.entries(examples())) {
    it(file, () => {
      const name = path.basename(file);
      const commands = commandsOf(name, source);
      const plain = (...words: string[]): Command => ({ arguments: words, source, input: "" });
      if (commands.length === 0) commands.push(name.endsWith(".txt") ? plain("graph", name) : plain("race", name, "--runs=1", "--seed=1", "-Dn=50"));
      commands.forEach(assertSame);
    });
  }
});

describe("the engine", () => {
  const given = (source: string, ...words: string[]): Command => ({ arguments: [words[0] ?? "", "a.pas", ...words.slice(1), "--json"], source, input: "" });

  it("computes as native code does", () => {
    const values = "(-maxint - 1, -maxint, -4294967296, -7, -1, 0, 1, 2, 3037000500, maxint)";
    for (const sign of ["+", "-", "*", "div", "mod", "/", "<"]) {
      const source = `var a : array[0..9] of integer := ${values}; begin print(a[random(0, 9)] ${sign} a[random(0, 9)]) end.`;
      assertSame(given(source, "verify", "--output"));
    }
  });

  it("keeps the arrays of recursive calls apart", () => {
    const source = `function f(n : integer) : integer; var own : array[1..40] of integer;
      begin own[n] := n; if n > 1 then result := f(n - 1); result := result + own[n] + own[40] end
      begin print(f(30)) end.`;
    assertSame(given(source, "verify", "--output"));
  });

  it("says unknown where it has no more room", () => {
    const endless = "var x, y : integer; process P; begin while true do if x > y then y := y + x else x := x + 1 mod (y + 2) end";
    const growing = "var a : array[1..9] of 0..9; process P; begin while true do a[random(1, 9)] := random(0, 9) end invariant a[1] < 10;";
    const deep = "function f(n : integer) : integer; begin if n > 0 then result := 1 + f(n - 1) end begin print(f(100000)) end.";
    assertSame(given(endless, "verify", "--max-states=5000"));
    for (const command of [given(growing, "verify", "--max-memory=20"), given(deep, "verify")]) {
      const result = hosted(command);
      assert.equal(result.status, NO_ANSWER, result.output + result.errors);
      assert.match(result.output, /"unknown"/);
    }
  });
});
