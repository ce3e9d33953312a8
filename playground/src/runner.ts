// The page's end of a worker.

import type { Command, Progress, Result } from "./engine";
import type { Reply, Request } from "./worker";

/** How a command ends that was stopped, or replaced by another. */
export class Stopped extends Error {}

/** Runs one command at a time. */
export class Runner {
  private worker = new Worker("worker.js");
  private abandon: ((reason: Error) => void) | undefined;

  constructor(private readonly module: WebAssembly.Module) {}

  run(command: Command, progress?: Progress): Promise<Result> {
    this.stop();
    return new Promise((resolve, reject) => {
      this.abandon = reject;
      this.worker.onerror = (event): void => {
        reject(new Error(event.message));
      };
      this.worker.onmessage = ({ data }: MessageEvent<Reply>): void => {
        if ("result" in data) {
          this.abandon = undefined;
          resolve(data.result);
        } else {
          progress?.(data.done, data.total);
        }
      };
      this.worker.postMessage({ module: this.module, command } satisfies Request);
    });
  }

  /** A static site can share no memory with its worker, so there is no gentler way. */
  stop(): void {
    if (this.abandon === undefined) return;
    this.worker.terminate();
    this.worker = new Worker("worker.js");
    this.abandon(new Stopped());
    this.abandon = undefined;
  }
}
