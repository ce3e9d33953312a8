// The rules for the words of the vocabulary.

import { ALONE, type Place, PLACES, TYPE_PLACES } from "./places";
import { anyOf, before, regex, type Rule, spelled, token } from "./rule";
import type { Word } from "./vocabulary";

/** The kinds of keyword that do not steer control. */
const SCOPES: Record<string, string[]> = {
  "storage.type": ["Program", "Const", "Type", "Var", "Label", "Procedure", "Function", "Void", "Process", "Monitor"],
  "storage.modifier": ["Class", "Export", "Invariant", "Returns", "Forward", "Out"],
  "support.type": ["Array", "Record", "Channel", "Binary"],
  "keyword.operator.expression": ["And", "Or", "Not", "Div", "Mod", "Forall", "Exists", "Empty", "In", "Of"],
  "constant.language": ["True", "False"],
};

/** With `_` for its spaces, a phrase may be a variable. */
const NOT_A_NAME: Place = { ahead: regex`(?<!_\w*)` };

/** Of two rules that match at one position the first wins, so `end if` goes before `end`. */
export function wordRules(vocabulary: Word[]): Rule[] {
  const isPhrase = (spelling: string): boolean => spelling.includes(" ");
  const spellingsOf = (sort: Word["sort"]): string[] =>
    vocabulary.filter((word) => word.sort === sort).flatMap((word) => word.spellings);

  const sections = spellingsOf("section");
  const routines = spellingsOf("routine");

  // With no brackets, `P` and `V` are more often processes than operations.
  const bareRoutines = routines.filter((spelling) => spelling.length > 1);

  return [
    rule("support.function.section", sections.filter(isPhrase), NOT_A_NAME),
    rule("support.function.section", sections, ALONE),
    ...keywordRules(vocabulary, isPhrase),
    ...keywordRules(vocabulary, (spelling) => !isPhrase(spelling)),
    ...TYPE_PLACES.map((place) => rule("support.type", spellingsOf("type"), place)),
    rule("support.function", routines, { ahead: before(regex`\(`) }),
    rule("support.function", bareRoutines, ALONE),
    rule("support.function", bareRoutines, { behind: regex`(?<=[\w\]]\.)`, ahead: ALONE.ahead }),
  ];
}

/** One rule for each pair of a scope and a place. */
function keywordRules(vocabulary: Word[], isWanted: (spelling: string) => boolean): Rule[] {
  const groups = new Map<string, { scope: string; place: Place; spellings: string[] }>();

  for (const word of vocabulary) {
    if (word.sort !== "keyword") continue;

    const place = PLACES[word.place];
    if (place === undefined) throw new Error(`syntax/places.ts lacks the place \`${word.place}\``);

    const scope = scopeOf(word.kind);
    const key = `${scope} ${word.place}`;
    const group = groups.get(key) ?? { scope, place, spellings: [] };
    group.spellings.push(...word.spellings.filter(isWanted));
    groups.set(key, group);
  }

  const filled = [...groups.values()].filter((group) => group.spellings.length > 0);
  return filled.map((group) => rule(group.scope, group.spellings, group.place));
}

function scopeOf(kind: string): string {
  return Object.keys(SCOPES).find((scope) => SCOPES[scope]?.includes(kind)) ?? "keyword.control";
}

function rule(scope: string, spellings: string[], place: Place): Rule {
  const longestFirst = [...spellings].sort((first, second) => second.length - first.length);
  const word = regex`${anyOf(...longestFirst.map(patternOf))}\b`;

  // Looking back is slow, so it is done only once the word is known to be there.
  const start = place.behind === undefined ? "" : `(?=${word})${place.behind}`;
  return token(scope, regex`\b${start}${word}${place.ahead ?? ""}`);
}

function patternOf(spelling: string): string {
  return spelled(spelling).replaceAll(" ", regex`(?:\s+|[-_])`);
}
