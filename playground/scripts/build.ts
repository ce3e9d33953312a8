// Builds the site into `site/`.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import * as path from "node:path";

import { buildSync } from "esbuild";

import { examples } from "./examples";

const TARGET = "wasm32-unknown-unknown";

function output(command: string, ...flags: string[]): string {
  return execFileSync(command, flags, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

function engine(): string {
  if (!fs.existsSync(output("rustc", "--print=target-libdir", `--target=${TARGET}`))) output("rustup", "target", "add", TARGET);
  output("cargo", "build", "--locked", "--profile=playground", `--target=${TARGET}`, "--package=cobegin-playground");
  const metadata = JSON.parse(output("cargo", "metadata", "--no-deps", "--format-version=1")) as { target_directory: string };
  return path.join(metadata.target_directory, TARGET, "playground", "cobegin_playground.wasm");
}

function bundle(entryPoints: string[], values: Record<string, unknown>): void {
  const define = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]));
  buildSync({ entryPoints, define, bundle: true, minify: true, target: "es2022", outdir: "site" });
}

/** Of cobegin, and of the libraries in the page's script. */
function licences(): string {
  const lock = JSON.parse(fs.readFileSync("package-lock.json", "utf8")) as { packages: Record<string, { dev?: boolean }> };
  const bundled = Object.keys(lock.packages).filter((folder) => folder !== "" && lock.packages[folder]?.dev !== true);
  const notice = (folder: string): string => `${folder.replace("node_modules/", "")}\n\n${fs.readFileSync(`${folder}/LICENSE`, "utf8")}`;
  return [fs.readFileSync("../LICENSE", "utf8"), ...bundled.map(notice)].join("\n\n");
}

const module = engine();
fs.rmSync("site", { recursive: true, force: true });
bundle(["src/main.ts", "src/worker.ts", "src/style.css"], { EXAMPLES: examples() });
fs.copyFileSync(module, "site/cobegin.wasm");

// A report's frame inherits the page's policy, which lets just the player's script in.
const player = createHash("sha256").update(fs.readFileSync("../compiler/src/report/html/player.js", "utf8").replaceAll("\r", ""));
fs.writeFileSync("site/index.html", fs.readFileSync("src/index.html", "utf8").replace("PLAYER_HASH", `sha256-${player.digest("base64")}`));

const [files, build] = [fs.readdirSync("site").sort(), createHash("sha256")];
for (const file of files) build.update(fs.readFileSync(`site/${file}`));
bundle(["src/offline.ts"], { FILES: ["./", ...files], BUILD: build.digest("hex") });
fs.writeFileSync("site/licences.txt", licences());
