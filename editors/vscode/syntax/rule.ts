// The parts of a TextMate grammar. Patterns are in Oniguruma's syntax, and see one line at a time.

export interface Rule {
  name?: string;
  match?: string;
  begin?: string;
  end?: string;
  captures?: Record<number, { name: string }>;
  beginCaptures?: Record<number, { name: string }>;
  patterns?: Rule[];
  include?: string;
}

export const regex = String.raw;

/** Any script's, or `_`. It compiles much faster than `\p{L}`. */
export const LETTER = regex`(?:(?![0-9])\w)`;

export function scope(name: string): string {
  return `${name}.cobegin`;
}

export function token(name: string, pattern: string): Rule {
  return { name: scope(name), match: pattern };
}

export function anyOf(...patterns: string[]): string {
  return `(?:${patterns.join("|")})`;
}

const ACCENTED: Record<string, string> = { a: "aá", e: "eé", i: "ií", o: "oó", u: "uúü", n: "nñ" };

/**
 * Matches a word whatever its case and accents. With `(?i)` the grammar takes so long to compile that the editor
 * gives up on a line.
 */
export function spelled(word: string): string {
  return word.replace(/[a-z]/g, (letter) => {
    const forms = ACCENTED[letter] ?? letter;
    return `[${forms}${forms.toUpperCase()}]`;
  });
}

/** Takes whole words, with spaces between them. */
export function anyWord(words: string): string {
  return regex`\b${anyOf(...words.split(" ").map(spelled))}\b`;
}

/** Looks back over spaces. */
export function after(pattern: string): string {
  return regex`(?<=${pattern}\s*)`;
}

/** Looks ahead over spaces. */
export function before(pattern: string): string {
  return regex`(?=\s*${pattern})`;
}
