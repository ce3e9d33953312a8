// The language server. It takes constants only on its command line, so a change of settings restarts it.

import { execFile } from "node:child_process";
import * as vscode from "vscode";
import { LanguageClient, type Middleware } from "vscode-languageclient/node";

import { defines } from "./arguments";
import { findCompilerOrExplain } from "./compiler";
import * as settings from "./settings";

const DOCUMENTS = [
  { language: "cobegin", scheme: "file" },
  { language: "cobegin", scheme: "untitled" },
];

const TRIAL_MILLISECONDS = 30_000;

const ADVICE: Middleware = {
  handleDiagnostics(uri, diagnostics, show) {
    for (const diagnostic of diagnostics) {
      if (diagnostic.code === "missing-constant") diagnostic.message += `\n${settings.WHERE_CONSTANTS_GO}`;
    }
    show(uri, diagnostics);
  },
};

export class LanguageServer {
  private readonly outputChannel = vscode.window.createOutputChannel("cobegin");
  private client: LanguageClient | undefined;

  /** Starts and stops take turns, so quick changes never leave two servers. */
  private turns: Promise<void> = Promise.resolve();

  restart(): Promise<void> {
    void this.stop();
    return this.inTurn(() => this.start());
  }

  stop(): Promise<void> {
    return this.inTurn(async () => {
      const client = this.client;
      this.client = undefined;
      if (client?.isRunning()) await client.dispose();
    });
  }

  private async start(): Promise<void> {
    const command = findCompilerOrExplain();
    if (command === undefined) return;

    const flags = defines(settings.constants());
    const refusal = await refusalOf(command, flags);
    if (refusal !== undefined) {
      void explain(refusal);
      return;
    }

    const options = { documentSelector: DOCUMENTS, outputChannel: this.outputChannel, middleware: ADVICE };
    this.client = new LanguageClient("cobegin", "cobegin", { command, args: ["lsp", ...flags] }, options);
    await this.client.start();
  }

  private inTurn(action: () => Promise<void>): Promise<void> {
    this.turns = this.turns.then(action).catch((error: unknown) => {
      this.outputChannel.appendLine(String(error));
    });
    return this.turns;
  }
}

/** Tries the flags on an empty program. A server that refused them would be reported only as a crash. */
function refusalOf(compiler: string, flags: string[]): Promise<string | undefined> {
  return new Promise((resolve) => {
    const options = { timeout: TRIAL_MILLISECONDS, windowsHide: true };
    const child = execFile(compiler, ["check", "--color=never", ...flags, "-"], options, (error, _output, errors) => {
      resolve(error === null ? undefined : (errors || error.message).split("\n")[0]);
    });

    child.stdin?.on("error", () => undefined);
    child.stdin?.end("begin end.");
  });
}

async function explain(refusal: string): Promise<void> {
  // A notification makes a link of `[text](target)`, and the refusal quotes a setting of the workspace.
  const reason = refusal.replace(/^error: /, "").replaceAll("](", "] (");
  const message = `The language server of cobegin cannot start: ${reason}. Check cobegin.constants.`;

  const choice = await vscode.window.showErrorMessage(message, "Edit the Constants");
  if (choice !== undefined) await settings.open("constants");
}
