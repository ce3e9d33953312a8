// The terminal of Run. The extension plays the terminal's part itself: one of the editor's own closes when its
// process ends, and a task would expand `${...}` in a file's name.

import * as vscode from "vscode";

import type { Jobs } from "./jobs";
import { Keyboard } from "./keyboard";
import { describeEnding, type Job, type Request } from "./launch";

/** A program that prints for ever is held to this pace, so that the editor still answers. */
const CHARACTERS_PER_MILLISECOND = 100;

export class RunTerminal {
  private terminal: vscode.Terminal | undefined;

  constructor(private readonly jobs: Jobs) {}

  /** Takes the place of the last run. */
  run(request: Request): void {
    const previous = this.terminal;
    const pty = new Screen(() => this.jobs.start(request));

    this.terminal = vscode.window.createTerminal({ name: "cobegin run", pty, isTransient: true });
    this.terminal.show();
    previous?.dispose();
  }
}

class Screen implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  readonly onDidWrite = this.written.event;

  private job: Job | undefined;
  private keyboard: Keyboard | undefined;
  private isClosed = false;

  constructor(private readonly start: () => Job) {}

  /** The program starts only now, because a terminal drops what is written before it opens. */
  open(): void {
    if (this.isClosed) return;

    this.run().catch((error: unknown) => {
      this.write(`cobegin could not be started: ${String(error)}\n`);
    });
  }

  close(): void {
    this.isClosed = true;
    this.job?.kill();
  }

  handleInput(keys: string): void {
    this.keyboard?.press(keys);
  }

  private async run(): Promise<void> {
    const job = this.start();
    const { stdin, stdout, stderr } = job.child;
    this.job = job;
    this.keyboard = this.keyboardFor(job);

    stdout.on("data", (text: string) => {
      this.write(text);
      stdout.pause();
      setTimeout(() => stdout.resume(), text.length / CHARACTERS_PER_MILLISECOND);
    });

    // The report of a failure waits for the end, or it would overtake the output that is being held back.
    let lastWords = "";
    stderr.on("data", (text: string) => {
      if (stdout.readableDidRead) lastWords += text;
      else this.write(text);
    });

    const ending = await job.ended;
    stdin.destroy();
    this.keyboard = undefined;
    this.write(`${lastWords}\n\x1b[2m${describeEnding(ending)}\x1b[0m\n`);
  }

  private keyboardFor(job: Job): Keyboard {
    return new Keyboard({
      echo: this.write.bind(this),
      send: (text) => job.child.stdin.write(text),
      endInput: () => job.child.stdin.end(),
      interrupt: job.interrupt.bind(job),
    });
  }

  private write(text: string): void {
    this.written.fire(text.replaceAll("\n", "\r\n"));
  }
}
