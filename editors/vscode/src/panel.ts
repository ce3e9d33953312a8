// The panel beside the editor, which shows the latest report of Race, Verify or Prove.

import { setTimeout as delay } from "node:timers/promises";
import * as vscode from "vscode";

import { fileName } from "./arguments";
import type { Jobs } from "./jobs";
import { describeEnding, type Ending, type Job, type Request } from "./launch";
import { securedPage, textPage } from "./pages";
import * as settings from "./settings";

/** A report that comes this soon needs no notification. */
const PROMPT_MILLISECONDS = 1_000;

export class ReportPanel {
  private panel: vscode.WebviewPanel | undefined;
  private latest: Job | undefined;

  constructor(private readonly jobs: Jobs) {}

  async report(request: Request): Promise<void> {
    this.latest?.kill();
    const job = this.jobs.start(request);
    this.latest = job;

    let printed = "";
    job.child.stdout.on("data", (text: string) => (printed += text));
    job.child.stderr.on("data", (text: string) => (printed += text));
    job.child.stdin.end(settings.input());

    const title = `${request.command} ${fileName(request.path)}`;
    const commandLine = ["cobegin", title, ...request.constants.map((definition) => `-D ${definition}`)].join(" ");
    const panel = this.reveal(title);
    panel.webview.html = textPage(commandLine, "Working…");

    const ending = await withCancelButton(`cobegin ${request.command}`, job);
    if (this.latest !== job) return;

    panel.webview.html =
      ending.page === undefined ? textPage(commandLine, textReport(printed, ending)) : securedPage(ending.page);
  }

  private reveal(title: string): vscode.WebviewPanel {
    this.panel ??= this.create();
    this.panel.title = title;
    this.panel.reveal(undefined, true);
    return this.panel;
  }

  private create(): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel("cobegin.report", "cobegin", place, {
      enableScripts: true,
      enableForms: false,
      enableFindWidget: true,
      localResourceRoots: [],
      retainContextWhenHidden: true,
    });

    panel.onDidDispose(() => {
      this.latest?.kill();
      this.latest = undefined;
      this.panel = undefined;
    });
    return panel;
  }
}

async function withCancelButton(title: string, job: Job): Promise<Ending> {
  const promptEnding = await Promise.race([job.ended, delay(PROMPT_MILLISECONDS, undefined)]);
  if (promptEnding !== undefined) return promptEnding;

  const options = { title, location: vscode.ProgressLocation.Notification, cancellable: true };
  return vscode.window.withProgress(options, (_progress, cancellation) => {
    cancellation.onCancellationRequested(() => {
      job.interrupt();
    });
    return job.ended;
  });
}

function textReport(printed: string, ending: Ending): string {
  if (printed.includes("error[missing-constant]")) return `${printed}${settings.WHERE_CONSTANTS_GO}`;

  const isWhole = printed !== "" && ending.status !== null && !ending.wasStopped;
  return isWhole ? printed : `${printed}\n${describeEnding(ending)}`.trimStart();
}
