// Gathers the licences that the package must carry: cobegin's, and those of the libraries in the bundle.

import * as fs from "node:fs";
import * as path from "node:path";

interface Lock {
  packages: Record<string, { dev?: boolean }>;
}

function notice(folder: string): string {
  const file = fs.readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (file === undefined) throw new Error(`${folder} has no licence file`);

  return `${path.basename(folder)}\n\n${fs.readFileSync(path.join(folder, file), "utf8")}`;
}

const lock = JSON.parse(fs.readFileSync("package-lock.json", "utf8")) as Lock;
const bundled = Object.entries(lock.packages).filter(([folder, entry]) => folder !== "" && entry.dev !== true);

fs.writeFileSync("dist/licences.txt", bundled.map(([folder]) => notice(folder)).join("\n\n"));
fs.copyFileSync("../../LICENSE", "LICENSE");
