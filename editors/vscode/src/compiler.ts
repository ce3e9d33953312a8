// Finds the compiler, or says how to get it.

import * as fs from "node:fs";
import * as os from "node:os";
import * as vscode from "vscode";

import { placesOfCompiler } from "./places";
import * as settings from "./settings";

const IS_WINDOWS = process.platform === "win32";

export function findCompilerOrExplain(): string | undefined {
  const configured = settings.compilerPath();
  const machine = { isWindows: IS_WINDOWS, home: os.homedir(), searchPath: process.env.PATH ?? "" };

  const found = placesOfCompiler(configured, machine).find(isExecutable);
  if (found === undefined) void explain(configured);
  return found;
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

async function explain(configured: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(advice(configured), "Set the Path", "Try Again");

  if (choice === "Set the Path") await settings.open("path");
  if (choice === "Try Again") await vscode.commands.executeCommand("cobegin.restartServer");
}

function advice(configured: string): string {
  if (configured !== "") {
    return (
      `cobegin was not found at "${configured}". ` +
      "Set cobegin.path to the full path of the executable, or clear it to search the PATH."
    );
  }

  const install = 'run "cargo install --locked --path compiler" in a clone of its sources';
  return `cobegin was not found. To install it, ${install}. If you have it already, set cobegin.path to its full path.`;
}
