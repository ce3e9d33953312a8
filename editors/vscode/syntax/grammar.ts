// The TextMate grammar: the vocabulary's words, and everything that is not a word.

import { BRACES } from "./braces";
import { after, anyOf, anyWord, before, LETTER, regex, type Rule, scope, token } from "./rule";
import type { Word } from "./vocabulary";
import { wordRules } from "./words";

export interface Grammar {
  scopeName: string;
  patterns: Rule[];
  repository: Record<string, Rule>;
}

export function grammar(vocabulary: Word[]): Grammar {
  const expression = { patterns: [...literals, ...wordRules(vocabulary), ...names, ...operators] };

  return {
    scopeName: "source.cobegin",
    patterns: [...comments, { include: "#braces" }, atomic, { include: "#expression" }],
    repository: { ...BRACES, expression },
  };
}

const STATEMENT_END = anyOf("$", regex`[;>|{})]|//|/\*|\(\*|--`, anyWord("end else coend until fin sino"));

const comments: Rule[] = [
  token("comment.line", regex`(?://|\\\\).*`),
  { name: scope("comment.block"), begin: regex`\(\*`, end: regex`\*\)` },
  { name: scope("comment.block"), begin: regex`/\*`, end: regex`\*/` },

  // `x--` and `--x;` subtract, and any other `--` starts a comment.
  token("keyword.operator", regex`(?<=[\w\]])--${before(STATEMENT_END)}|--(?=\w[\w.\[\]]*\s*;)`),
  token("comment.line", "--.*"),
];

const STATEMENT_START = after(anyOf("^", "[;:|{}>]", anyWord("begin cobegin then do else repeat entonces hacer sino")));

/** `<` opens one where a statement starts, and `>` closes it where no operand follows. */
const atomic: Rule = {
  name: scope("meta.atomic"),
  begin: regex`(?=<)${STATEMENT_START}<<?(?![=>-])|[⟨〈]`,
  end: regex`>>?${before(anyOf(STATEMENT_END, "[<‖∥]"))}|[⟩〉]`,
  captures: { 0: { name: scope("keyword.control.atomic") } },
  patterns: [{ include: "$self" }],
};

const literals: Rule[] = [
  token("string.quoted.double", regex`"(?:\\.|[^"])*(?:"|$)|[“”][^“”"]*(?:[“”"]|$)|«[^»]*(?:»|$)`),
  token("string.quoted.single", regex`'[^']*(?:'|$)|[‘’][^‘’']*(?:[‘’']|$)`),
  token("constant.numeric", regex`\b[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?`),
];

const UNIT = anyWord("program procedure function process monitor programa procedimiento funcion proceso");

const names: Rule[] = [
  token("entity.name.function", regex`\b(?=${LETTER})(?<=${UNIT}\s+)\w+`),
  token("entity.name.function", regex`\b${LETTER}\w*(?=\((?!\*))`),
  token("variable.other", regex`\b${LETTER}\w*`),
];

const operators: Rule[] = [
  token("keyword.control.parallel", regex`\|\||[‖∥]`),
  token("keyword.operator", regex`:=|<=>|<[-=>]|[-=]>|[-+*>=!]=|&&|\.\.+|\+\+|[-+*/%=<>!←→¬∧∨≠≤≥⇒⇔]`),
];
