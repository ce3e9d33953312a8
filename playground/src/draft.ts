// All that a person has entered, as it is kept in the browser and as it travels in a link.
//
// Both are stored formats: the version, 1, and then the draft as JSON. In a link the JSON is deflated and in base64url.

import type { Command } from "./engine";

export const FIELDS = ["input", "dialect", "signal", "semaphores", "flags"] as const;

export type Draft = Record<(typeof FIELDS)[number] | "source" | "schedule", string> & { constants: [string, string][] };

export const EMPTY: Draft = { source: "", schedule: "", constants: [], input: "", dialect: "", signal: "", semaphores: "", flags: "" };

const VERSION = "1";
const KEY = "cobegin draft";
/** Of a link's fragment, and of what that unpacks to. */
const MOST_CHARACTERS = 32_000;
const MOST_BYTES = 200_000;
const MOST_CONSTANTS = 100;

/** Takes nothing on trust. */
function parsed(json: string): Draft {
  const given = JSON.parse(json) as Record<string, unknown>;
  const draft = { ...EMPTY };
  for (const field of [...FIELDS, "source", "schedule"] as const) {
    const value = given[field] ?? "";
    if (typeof value !== "string") throw new TypeError(field);
    draft[field] = value;
  }
  const isPair = (it: unknown): it is [string, string] =>
    Array.isArray(it) && it.length === 2 && it.every((part) => typeof part === "string");
  const constants: unknown = given.constants ?? [];
  if (!Array.isArray(constants) || !constants.every(isPair) || constants.length > MOST_CONSTANTS) throw new TypeError("constants");
  return { ...draft, constants };
}

/** A browser may refuse a page its storage, or have none left. */
export function save(draft: Draft): boolean {
  try {
    localStorage.setItem(KEY, VERSION + JSON.stringify(draft));
    return true;
  } catch {
    return false;
  }
}

export function saved(): Draft | undefined {
  try {
    const text = localStorage.getItem(KEY);
    return text?.startsWith(VERSION) ? parsed(text.slice(1)) : undefined;
  } catch {
    return undefined;
  }
}

async function through(bytes: Uint8Array<ArrayBuffer>, filter: GenericTransformStream): Promise<Uint8Array> {
  const reader = new Blob([bytes]).stream().pipeThrough<Uint8Array<ArrayBuffer>>(filter).getReader();
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let part = await reader.read(), size = 0; !part.done; part = await reader.read()) {
    size += part.value.length;
    if (size > MOST_BYTES) throw new RangeError();
    parts.push(part.value);
  }
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}

/** Throws a `RangeError` if it is too large. */
export async function toFragment(draft: Draft): Promise<string> {
  const json = new TextEncoder().encode(JSON.stringify(draft));
  const packed = await through(json, new CompressionStream("deflate-raw"));
  const digits = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  const fragment = VERSION + digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (json.length > MOST_BYTES || fragment.length > MOST_CHARACTERS) throw new RangeError();
  return fragment;
}

/** Throws a `RangeError` if it is too large, and any other if it is damaged. */
export async function fromFragment(fragment: string): Promise<Draft> {
  if (fragment.length > MOST_CHARACTERS) throw new RangeError();
  if (!fragment.startsWith(VERSION)) throw new TypeError("version");
  const digits = atob(fragment.slice(1).replaceAll("-", "+").replaceAll("_", "/"));
  const packed = Uint8Array.from(digits, (digit) => digit.charCodeAt(0));
  return parsed(new TextDecoder().decode(await through(packed, new DecompressionStream("deflate-raw"))));
}

/** The command line for a draft. Only some commands take all of its further flags. */
export function commandFor(draft: Draft, name: string, ...own: string[]): Command {
  const choices = (["dialect", "signal", "semaphores"] as const).filter((flag) => draft[flag] !== "");
  const constants = draft.constants.filter(([, value]) => value.trim() !== "");
  const typed = name === "assist" || name === "fmt" ? "" : draft.flags;
  const further = typed.match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];
  const flags = [
    ...choices.map((flag) => `--${flag}=${draft[flag]}`),
    ...constants.map(([constant, value]) => `-D${constant}=${value}`),
    ...further.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2")),
  ];
  return { arguments: [name, "program.pas", ...flags, ...own], source: draft.source, input: draft.input };
}
