// The compilers that are at work. While there is one, the Stop button shows.

import * as vscode from "vscode";

import { Job, type Request } from "./launch";

export class Jobs {
  private readonly running = new Set<Job>();

  start(request: Request): Job {
    const job = new Job(request);
    this.running.add(job);
    this.publish();

    void job.ended.then(() => {
      this.running.delete(job);
      this.publish();
    });
    return job;
  }

  interruptAll(): void {
    for (const job of this.running) job.interrupt();
  }

  async killAll(): Promise<void> {
    for (const job of this.running) job.kill();
    await Promise.all(Array.from(this.running, (job) => job.ended));
  }

  private publish(): void {
    void vscode.commands.executeCommand("setContext", "cobegin.busy", this.running.size > 0);
  }
}
