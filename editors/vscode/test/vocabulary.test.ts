// The grammar must not drift from the compiler's vocabulary.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { describe, it } from "node:test";

import { PLACES } from "../syntax/places";
import { readVocabulary, TABLE, type Word } from "../syntax/vocabulary";
import { scopeOf } from "./support/tokens";

/** For each place, a line in which `@` stands there. In the other places a word can stand alone. */
const SAMPLES: Record<string, string> = {
  before_name: "@ Name",
  before_label: "@ 10",
  before_value: "@ x > 0",
  before_bare_value: "@ x",
  before_monitor: "@ monitor M",
  before_of: "c : @ of T",
  before_semaphore: "s : @ semaphore",
  before_result: "f(x) @ T",
  before_parameter: "q(@ x : T)",
  after_header: "x > 0 @",
  after_loop_header: "while x > 0 @",
  after_value: "1 @ n",
  between_values: "i @ 1..n",
  after_bounds: "[1..n] @ T",
  in_counter: "para i @ 1",
  after_last_value: "for i := 1 to n @ 2",
  in_guard: "when @(x, Q)",
  as_value: "b := @",
  spanish_operator: "si b @ c",
  spanish_prefix: "si @ b",
  operator_on_name: "b := @ c",
  void: "@ f()",
  array: "t : @[1..n]",
  type: "x : @",
  routine: "@(x)",
};

const vocabulary = readVocabulary();

function sampleFor(word: Word): string {
  return SAMPLES[word.sort === "keyword" ? word.place : word.sort] ?? "@";
}

describe("the vocabulary", () => {
  it("is coloured, in every spelling and in either case", async () => {
    const missed: string[] = [];

    for (const word of vocabulary) {
      for (const spelling of word.spellings.flatMap((lower) => [lower, lower.toUpperCase()])) {
        const line = sampleFor(word).replace("@", spelling);
        const scope = await scopeOf(spelling, line);
        if (!/^(keyword|storage|support|constant)\./.test(scope)) missed.push(`${line}: ${scope}`);
      }
    }
    assert.deepEqual(missed, []);
  });

  it("is read whole", () => {
    const table = fs.readFileSync(TABLE, "utf8");
    const rows = table.match(/(?<!fn )\b(keyword|ty|procedure|function)\(|Meaning::Section\(/g);

    assert.equal(vocabulary.length, rows?.length);
    assert.ok(vocabulary.every((word) => word.spellings.length > 0));
  });

  it("uses exactly the places that the grammar knows", () => {
    const used = vocabulary.flatMap((word) => (word.sort === "keyword" ? [word.place] : []));
    assert.deepEqual(new Set(Object.keys(PLACES)), new Set(used));
  });

  it("leaves every word that is not reserved free to name a variable", async () => {
    const reserved = vocabulary.filter((word) => word.sort === "keyword" && word.place === "Anywhere");
    const taken = new Set(reserved.flatMap((word) => word.spellings));
    const free = vocabulary.flatMap((word) => word.spellings).filter((name) => !name.includes(" ") && !taken.has(name));
    const coloured: string[] = [];

    for (const name of free) {
      for (const line of [`${name} := 1`, `var ${name} : T`, `x := 1 + ${name};`, `if ${name} then`]) {
        if ((await scopeOf(name, line)) !== "variable.other.cobegin") coloured.push(line);
      }
    }
    assert.deepEqual(coloured, []);
  });
});
