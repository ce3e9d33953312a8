// Gathers keys into lines, as a terminal's driver does.

export interface Listener {
  echo(text: string): void;
  send(text: string): void;
  endInput(): void;
  interrupt(): void;
}

const CONTROL_C = "\x03";
const CONTROL_D = "\x04";
const BACKSPACES = ["\x7f", "\b"];

// eslint-disable-next-line no-control-regex -- Arrows and function keys arrive as escape sequences.
const ESCAPE_SEQUENCE = /\x1b(\[[0-?]*[ -/]*[@-~]|O.|.)?/g;

export class Keyboard {
  private line: string[] = [];

  constructor(private readonly listener: Listener) {}

  /** A paste brings many keys at once. */
  press(keys: string): void {
    const plain = keys.replace(ESCAPE_SEQUENCE, "").replace(/\r\n?/g, "\n").replaceAll("\t", " ");
    for (const key of plain) this.pressOne(key);
  }

  private pressOne(key: string): void {
    if (key === CONTROL_C) {
      this.listener.interrupt();
    } else if (key === CONTROL_D) {
      this.sendLine("");
      this.listener.endInput();
    } else if (key === "\n") {
      this.listener.echo("\n");
      this.sendLine("\n");
    } else if (BACKSPACES.includes(key)) {
      if (this.line.pop() !== undefined) this.listener.echo("\b \b");
    } else if (key >= " ") {
      this.line.push(key);
      this.listener.echo(key);
    }
  }

  private sendLine(end: string): void {
    this.listener.send(this.line.join("") + end);
    this.line = [];
  }
}
