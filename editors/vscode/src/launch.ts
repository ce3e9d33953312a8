// Starts the compiler on a copy of a buffer, so that unsaved and untitled ones work. No shell takes part.

import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

import { defines, fileName } from "./arguments";

export type Command = "run" | "race" | "verify" | "prove";

export interface Request {
  compiler: string;
  command: Command;
  constants: string[];
  path: string;
  text: string;
}

export interface Ending {
  /** Null if a signal ended it, or if it never started. */
  status: number | null;
  wasStopped: boolean;
  /** Why it could not start. */
  failure?: string;
  /** What `--html` wrote. */
  page?: string;
}

/** An interrupted search needs a moment to report what it has found. */
const GRACE_MILLISECONDS = 10_000;

export class Job {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ended: Promise<Ending>;

  private readonly folder = fs.mkdtempSync(path.join(os.tmpdir(), "cobegin-"));
  private readonly pageFile = path.join(this.folder, "report.html");
  private wasStopped = false;

  constructor(request: Request) {
    try {
      this.child = this.start(request);
    } catch (error) {
      void this.removeFolder();
      throw error;
    }

    // A program may end without reading its input.
    this.child.stdin.on("error", () => undefined);
    this.child.stdout.setEncoding("utf8");
    this.child.stderr.setEncoding("utf8");
    this.ended = this.awaitEnding();
  }

  /** Does what Ctrl-C does. A second call does not wait for the report. */
  interrupt(): void {
    if (this.wasStopped) {
      this.kill();
      return;
    }

    this.wasStopped = true;
    this.child.kill("SIGINT");
    setTimeout(() => this.child.kill("SIGKILL"), GRACE_MILLISECONDS).unref();
  }

  kill(): void {
    this.wasStopped = true;
    this.child.kill("SIGKILL");
  }

  private start(request: Request): ChildProcessWithoutNullStreams {
    // The copy has a folder to itself, because it may have any name, even the page's.
    const cwd = path.join(this.folder, "source");
    const name = fileName(request.path);
    fs.mkdirSync(cwd);
    fs.writeFileSync(path.join(cwd, name), request.text);

    const flags = [request.command === "run" ? "--color=always" : "--color=never", ...defines(request.constants)];
    if (request.command === "race" || request.command === "verify") flags.push("--html", this.pageFile);

    return spawn(request.compiler, [request.command, ...flags, "--", name], { cwd, windowsHide: true });
  }

  private async awaitEnding(): Promise<Ending> {
    let failure: string | undefined;
    this.child.on("error", (error) => (failure = error.message));
    const status = await new Promise<number | null>((resolve) => this.child.on("close", resolve));

    const page = await fs.promises.readFile(this.pageFile, "utf8").catch(() => undefined);
    await this.removeFolder();
    return { status: failure === undefined ? status : null, wasStopped: this.wasStopped, failure, page };
  }

  private async removeFolder(): Promise<void> {
    await fs.promises.rm(this.folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
  }
}

/** For where the compiler's own words do not tell how it ended. */
export function describeEnding(ending: Ending): string {
  if (ending.failure !== undefined) return `cobegin could not be started: ${ending.failure}`;
  if (ending.wasStopped) return "Stopped.";
  if (ending.status === null) return "The system ended cobegin, perhaps for lack of memory.";
  return ending.status === 0 ? "Finished." : `Ended with status ${ending.status}.`;
}
