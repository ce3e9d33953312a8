// Keeps the engine off the page's thread.

import { type Command, type Result, obey } from "./engine";

export interface Request {
  module: WebAssembly.Module;
  command: Command;
}

export type Reply = { result: Result } | { done: number; total: number };

const PROGRESS_MILLISECONDS = 100;

function reply(message: Reply): void {
  postMessage(message);
}

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  let told = performance.now();
  const result = obey(data.module, data.command, (done, total) => {
    if (performance.now() - told < PROGRESS_MILLISECONDS) return;
    told = performance.now();
    reply({ done, total });
  });
  reply({ result });
});
