// Colours text with the packed grammar, and the editor's own libraries.

import * as fs from "node:fs";
import * as oniguruma from "vscode-oniguruma";
import * as textmate from "vscode-textmate";

const GRAMMAR = "dist/cobegin.tmLanguage.json";

export interface Token {
  text: string;
  /** The innermost scope, or "source.cobegin" if there is none. */
  scope: string;
}

const loaded = load();

export async function tokensOf(program: string): Promise<Token[]> {
  const grammar = await loaded;
  const tokens: Token[] = [];
  let state = textmate.INITIAL;

  for (const line of program.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    for (const token of result.tokens) {
      tokens.push({ text: line.slice(token.startIndex, token.endIndex), scope: token.scopes.at(-1) ?? "" });
    }
    state = result.ruleStack;
  }
  return tokens;
}

/** The scope of the first token that is exactly `text`. */
export async function scopeOf(text: string, program: string): Promise<string> {
  const tokens = await tokensOf(program);
  return tokens.find((token) => token.text.trim() === text)?.scope ?? `no token in ${JSON.stringify(tokens)}`;
}

async function load(): Promise<textmate.IGrammar> {
  const engine = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
  await oniguruma.loadWASM(new Uint8Array(engine).buffer);

  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: () => Promise.resolve(textmate.parseRawGrammar(fs.readFileSync(GRAMMAR, "utf8"), GRAMMAR)),
  });
  const grammar = await registry.loadGrammar("source.cobegin");
  if (grammar === null) throw new Error(`cannot load ${GRAMMAR}`);
  return grammar;
}
