// A code-server of the test's own, on the loopback address, with the packed extension installed.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";

const EXECUTABLE = process.env.CODE_SERVER ?? "code-server";

const QUIET = ["--disable-telemetry", "--disable-update-check", "--disable-proxy"];

const USER_SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "json.schemaDownload.enable": false,
  "chat.disableAIFeatures": true,
  "git.enabled": false,
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Light Modern",
  "workbench.preferredLightColorTheme": "Light Modern",
  "workbench.preferredDarkColorTheme": "Dark Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.activityBar.location": "hidden",
  "workbench.editor.enablePreview": false,
  "workbench.editor.languageDetection": false,
  "workbench.editor.untitled.labelFormat": "name",
  "workbench.editor.useModal": "off",
  "workbench.reduceMotion": "on",
  "breadcrumbs.enabled": false,
  "editor.minimap.enabled": false,
  "editor.editContext": false,
  "editor.autoClosingBrackets": "never",
  "editor.autoClosingQuotes": "never",
  "editor.autoSurround": "never",
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "files.associations": { "settings.json": "plaintext" },
  "files.autoSave": "off",
  "files.defaultLanguage": "cobegin",

  // Otherwise a terminal's text is painted on a canvas, where it cannot be read.
  "terminal.integrated.gpuAcceleration": "off",
};

export class CodeServer {
  readonly password = randomBytes(16).toString("hex");
  private child: ChildProcess | undefined;

  constructor(private readonly folder: string) {}

  /** Gives its address. */
  async start(machineSettings: object): Promise<string> {
    const data = path.join(this.folder, "data");
    writeJson(path.join(data, "User", "settings.json"), USER_SETTINGS);
    writeJson(path.join(data, "Machine", "settings.json"), machineSettings);

    const flags = ["--config", path.join(this.folder, "config.yaml"), "--user-data-dir", data, ...QUIET];
    flags.push("--extensions-dir", path.join(this.folder, "extensions"));
    const env = this.environment();
    execFileSync(EXECUTABLE, [...flags, "--install-extension", path.resolve("cobegin.vsix")], { env });

    // It gets a process group, so that all it starts can be ended with it.
    flags.push("--bind-addr", "127.0.0.1:0", "--disable-workspace-trust");
    const child = spawn(EXECUTABLE, flags, { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    this.child = child;
    process.once("exit", this.kill.bind(this));
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

    return new Promise((resolve, reject) => {
      let log = "";
      child.stderr.on("data", (text: Buffer) => (log += text.toString()));
      child.stdout.on("data", (text: Buffer) => {
        log += text.toString();
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log)?.[1];
        if (address !== undefined) resolve(address);
      });
      child.on("exit", () => {
        reject(new Error(`code-server ended:\n${log}`));
      });
    });
  }

  async stop(): Promise<void> {
    const isRunning = this.child?.exitCode === null && this.child.signalCode === null;
    const exited = this.child !== undefined && isRunning ? once(this.child, "exit") : undefined;
    this.kill();
    await exited;
  }

  private kill(): void {
    const group = this.child?.pid;
    this.child = undefined;
    try {
      if (group !== undefined) process.kill(-group, "SIGKILL");
    } catch {
      // The group has ended by itself.
    }
  }

  /** It inherits nothing but the PATH, and so cannot find an editor or settings of the user's. */
  private environment(): NodeJS.ProcessEnv {
    return {
      // The Node.js that it needs may be installed beside it.
      PATH: [...(path.isAbsolute(EXECUTABLE) ? [path.dirname(EXECUTABLE)] : []), process.env.PATH].join(path.delimiter),
      HOME: this.folder,
      TMPDIR: this.folder,
      PASSWORD: this.password,
      EXTENSIONS_GALLERY: "{}",
    };
  }
}

export function writeJson(file: string, value: object): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, JSON.stringify(value));
}
