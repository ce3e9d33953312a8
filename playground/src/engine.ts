// Runs one command line of cobegin, in a fresh instance of its WebAssembly module.

export interface Command {
  arguments: string[];
  /** What any file holds that the command reads. */
  source: string;
  input: string;
}

export interface Result {
  status: number;
  output: string;
  errors: string;
  /** What `--html` wrote. */
  page: string;
}

/** The total is 0 if it is not known. */
export type Progress = (done: number, total: number) => void;

export const NO_ANSWER = 3;

/** As in `compiler/src/commands/browser.rs`. */
const STREAM = { input: 0, output: 1, errors: 2, source: 3, page: 4, arguments: 5 };

interface Exports {
  memory: WebAssembly.Memory;
  __indirect_function_table: WebAssembly.Table;
  obey: () => number;
}

export function obey(module: WebAssembly.Module, command: Command, advance: Progress): Result {
  const encoded = (text: string): Uint8Array => new TextEncoder().encode(text);
  const given = new Map([
    [STREAM.input, encoded(command.input)],
    [STREAM.source, encoded(command.source)],
    [STREAM.arguments, encoded(JSON.stringify(command.arguments))],
  ]);
  const written = new Map<number, string>();
  // An address above 2 GB arrives as a negative number.
  const view = (start: number, length: number): Uint8Array<ArrayBuffer> =>
    new Uint8Array(own.memory.buffer, start >>> 0, length);
  const host = {
    length: (stream: number): number => given.get(stream)?.length ?? 0,
    read: (stream: number, start: number): void => {
      view(start, host.length(stream)).set(given.get(stream) ?? []);
    },
    write: (stream: number, start: number, length: number): void => {
      written.set(stream, (written.get(stream) ?? "") + new TextDecoder().decode(view(start, length)));
    },
    instantiate: (start: number, length: number): number => link(own, view(start, length)),
    advance,
  };
  const own = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;

  const text = (stream: number): string => written.get(stream) ?? "";
  try {
    const status = own.obey();
    return { status, output: text(STREAM.output), errors: text(STREAM.errors), page: text(STREAM.page) };
  } catch (trap) {
    // A panic has explained itself already. Any other trap is for want of memory or of stack.
    const cause = `error: the answer is unknown, because the browser could not go on (${String(trap)})\n`;
    return { status: NO_ANSWER, output: "", errors: text(STREAM.errors) + cause, page: "" };
  }
}

/** Adds the functions of a compiled program to cobegin's table, and gives the place of the first. */
function link(own: Exports, bytes: Uint8Array<ArrayBuffer>): number {
  const [module, table] = [new WebAssembly.Module(bytes), own.__indirect_function_table];
  const wanted = WebAssembly.Module.imports(module).filter(({ kind }) => kind === "function");
  const routines = Object.fromEntries(wanted.map(({ name }) => [name, table.get(Number(name)) as () => bigint]));
  const instance = new WebAssembly.Instance(module, { cobegin: { memory: own.memory }, table: routines });

  const functions = Object.values(instance.exports);
  const first = table.grow(functions.length);
  functions.forEach((code, number) => {
    table.set(first + number, code);
  });
  return first;
}
