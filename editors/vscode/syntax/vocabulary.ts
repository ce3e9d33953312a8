// Reads the compiler's table of words, from which the grammar is made.

import * as fs from "node:fs";

export const TABLE = "../../grammar/src/vocabulary/table.rs";

export type Word =
  | { sort: "keyword"; kind: string; place: string; spellings: string[] }
  | { sort: "type" | "routine" | "section"; spellings: string[] };

export function readVocabulary(): Word[] {
  const table = /pub static WORDS[^\n]*\n(.*?)\n\];/s.exec(fs.readFileSync(TABLE, "utf8"))?.[1];
  if (table === undefined) throw new Error(`${TABLE} has no table called WORDS`);

  const lines = table.split("\n").map((line) => line.trim());
  return lines.filter((line) => line !== "" && !line.startsWith("//")).flatMap(wordsOf);
}

function wordsOf(row: string): Word[] {
  const list = /&\[(.*?)\]/.exec(row)?.[1] ?? "";
  const spellings = JSON.parse(`[${list}]`) as string[];

  const [, kind, place] = /^keyword\((\w+), \w+, \w+, (?:Where\(at::)?(\w+)/.exec(row) ?? [];
  if (kind !== undefined && place !== undefined) return [{ sort: "keyword", kind, place, spellings }];

  if (row.startsWith("ty(")) return [{ sort: "type", spellings }];
  if (row.startsWith("procedure(") || row.startsWith("function(")) return [{ sort: "routine", spellings }];
  if (row.startsWith("row(Meaning::Section")) return [{ sort: "section", spellings }];

  // These are no words of the language. The compiler knows them only to give advice.
  if (row.startsWith("not_a_") || row.startsWith("row(Meaning::JumpLike")) return [];

  throw new Error(`cannot read this row of ${TABLE}: ${row}`);
}
