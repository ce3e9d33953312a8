// Braces hold a list, a body, an assertion or a comment. The compiler decides by parsing them, and these rules
// guess from the line.

import { after, anyOf, anyWord, before, LETTER, regex, type Rule, scope, token } from "./rule";

const HEADER = anyWord("if while for si mientras para process procedure function monitor void int");
const AFTER_C_HEADER = after(anyOf(regex`${HEADER}.*[)\]]`, regex`${anyWord("process monitor")}\s+\w+`));
const AFTER_OPENER = after(anyOf(anyWord("else do loop repeat forever atomic cobegin"), regex`\|\|`));

const STATEMENTS = regex`[^{}]*(?:;\s*(?:\}|$)|;.*[=(]|:=|\+\+|\{)`;
const ONE_C_STATEMENT = regex`\s*(?:\}|[\w.\[\]]+\s*(?:[-+*]?=(?!=)|\())`;
const LINE_OF_CODE = anyOf(
  regex`.*(?::=|\+\+|[;{]\s*(?://.*)?$)`,
  regex`\s*(?:\}|//|[\w.\[\]]+\s*(?:[-+*]?=|\())`,
  regex`\s*${anyWord("if while for")}\s*\(`,
);

const FORMULA_WORD = anyWord("and or not div mod in forall exists sum product is es even odd par impar y o no");
const TWO_PLAIN_WORDS = regex`(?<!\\)\b(?!${FORMULA_WORD})${LETTER}+\s+(?!${FORMULA_WORD})${LETTER}`;
const FORMULA_SIGN = anyOf("[=<>≤≥≠∧∨¬⇒⇔∀∃]", regex`\\[a-z]`, regex`\b(?:is|es)\s+(?:even|odd|par|impar)\b`);
const FORMULA = anyOf(
  regex`\s*(?:\?|${anyWord("true false v f")})\s*\}`,
  regex`\s*variant\s*:`,
  regex`(?![^}]*(?:${TWO_PLAIN_WORDS}|:=|;|[-=]{3}))[^}]*${FORMULA_SIGN}`,
);

const list: Rule = {
  name: scope("meta.list"),
  begin: regex`(?=\{)${after(anyOf("=", "<-", "←"))}\{`,
  end: regex`\}`,
  patterns: [{ include: "#innerList" }, { include: "$self" }],
};

const innerList: Rule = { ...list, begin: regex`\{` };

/** Only the opening brace needs a rule. What follows it is code like any other. */
const bodies: Rule[] = [
  regex`${AFTER_C_HEADER}\{(?=\s*(?:$|//)|${STATEMENTS}|${ONE_C_STATEMENT})`,
  regex`${AFTER_OPENER}\{(?=\s*(?:$|//)|${STATEMENTS})`,
  regex`${after("^")}\{(?=\s*//|[^{}]*(?:=|\))[^{}]*;\s*\})`,
].map((pattern) => token("punctuation.section.block", regex`(?=\{)${pattern}`));

const comment: Rule = { name: scope("comment.block"), begin: regex`\{`, end: regex`\}` };

/** A brace that ends its line opens a body if the next line looks like code, and otherwise a comment. */
const undecided: Rule = {
  begin: regex`\{${before("$")}`,
  beginCaptures: { 0: { name: scope("punctuation.definition.undecided") } },
  end: regex`(?<=\})|^(?=${LINE_OF_CODE})`,
  patterns: [{ ...comment, begin: regex`(?=\S)` }],
};

const assertion: Rule = {
  name: scope("meta.assertion"),
  begin: regex`\{(?=${FORMULA})`,
  end: regex`\}`,
  captures: { 0: { name: scope("keyword.other.assertion") } },
  patterns: [
    token("keyword.operator.expression", anyWord("variant sum product is es even odd par impar")),
    token("keyword.operator.expression", regex`\\[A-Za-z]+|[?∀∃∈∑∏⋀⋁]`),
    { match: regex`(?<=[_^\w])\{[^{}]*\}` },
    { include: "#expression" },
  ],
};

export const BRACES: Record<string, Rule> = {
  braces: { patterns: [list, ...bodies, undecided, assertion, comment] },
  innerList,
};
