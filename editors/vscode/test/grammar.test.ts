// What the grammar makes of text that has several readings.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { describe, it } from "node:test";

import { scopeOf, tokensOf } from "./support/tokens";

const EXAMPLES = "../../examples";

/** A program, a token of it, and how that token's scope starts. */
type Case = [program: string, token: string, scope: string];

const CASES: Record<string, Case[]> = {
  "braces as a comment": [
    ["{ wait for the other }", "wait for the other", "comment"],
    ["x := 1; { loop until x = 0 }", "loop until x = 0", "comment"],
    ["if b then { nothing } else y := 1", "nothing", "comment"],
    ["procedure p(); { adds one }", "adds one", "comment"],
    ["{\n  This is the end\n  of it all\n}\nbegin", "of it all", "comment"],
    ["{\n  This is the end\n}\nbegin", "begin", "keyword"],
  ],
  "braces as a body": [
    ["while (x < 3) { x++; }", "++", "keyword.operator"],
    ["if (x) { y = 1 }", "1", "constant"],
    ["void main() {\n  while (true) {\n  }\n}", "while", "keyword"],
    ["void main()\n{\n  int i;\n}", "int", "support.type"],
    ["} else {\n  skip\n}", "skip", "keyword"],
    ["cobegin { x := 1; } || { y := 2; } coend", "2", "constant"],
  ],
  "braces as a list": [["t := { {1, 2}, {3, 4} }", "4", "constant"]],
  "braces as an assertion": [
    ["{ x = 0 } x := 1", "{", "keyword.other.assertion"],
    ["{ x ≥ 0 and y < n }", "and", "keyword.operator"],
    ["{ ? } x := 1", "?", "keyword"],
    ["{ variant: N - k }", "variant", "keyword"],
    ["{ x es par }", "par", "keyword"],
    ["{ s = ∑_{k=1}^{n} a[k] ∧ true }", "true", "constant"],
  ],
  "angle brackets": [
    ["< x := x + 1 >", "<", "keyword.control.atomic"],
    ["while b do < x := 1 >;", ">", "keyword.control.atomic"],
    ["< await x > 0; x := 0 >", ">", "keyword.operator"],
    ["< await x > 0; x := 0 >", "await", "keyword"],
    ["{ x = 0 } < x := 1 > { x = 1 }", ">", "keyword.control.atomic"],
    ["if x < y then", "<", "keyword.operator"],
    ["x <- 1", "<-", "keyword.operator"],
  ],
  "other comments": [
    ["(* begin *) x", "begin", "comment"],
    ["/* begin */ x", "begin", "comment"],
    ["x := 1 -- set it", "-- set it", "comment"],
    ["x--;", "--", "keyword.operator"],
    ["--x;", "--", "keyword.operator"],
    ["print('// {', x)", "x", "variable"],
  ],
  Spanish: [
    ["Función f() : Lógico", "Función", "storage"],
    ["Función f() : Lógico", "Lógico", "support.type"],
    ["señal(s)", "señal", "support.function"],
    ["<Sección crítica>", "Sección crítica", "support.function"],
    ["si x > 0 y z entonces", "y", "keyword"],
    ["si y > 0 entonces", "y", "variable"],
    ["for i := a to b do", "a", "variable"],
    ["x := y - 1", "y", "variable"],
    ["si b entonces y := 1", "y", "variable"],
    ["finés := 1", "finés", "variable"],
  ],
};

describe("the grammar", () => {
  for (const [subject, cases] of Object.entries(CASES)) {
    it(`reads ${subject}`, async () => {
      for (const [program, token, expected] of cases) {
        const scope = await scopeOf(token, program);
        assert.ok(scope.startsWith(expected), `in ${JSON.stringify(program)}, \`${token}\` is ${scope}`);
      }
    });
  }

  it("leaves nothing open at the end of an example", async () => {
    const files = fs.readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" });
    const names = files.filter((name) => name.endsWith(".pas"));
    assert.notEqual(names.length, 0);

    for (const name of names) {
      const tokens = await tokensOf(`${fs.readFileSync(path.join(EXAMPLES, name), "utf8")}\n@`);
      assert.equal(tokens.at(-1)?.scope, "source.cobegin", name);
    }
  });
});
