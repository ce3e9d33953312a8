import * as fs from "node:fs";

/** The text of each, by its path in `examples/`. */
export function examples(): Record<string, string> {
  const paths = fs.readdirSync("../examples", { recursive: true, encoding: "utf8" }).map((path) => path.replaceAll("\\", "/"));
  const files = paths.filter((path) => fs.statSync(`../examples/${path}`).isFile()).sort();
  return Object.fromEntries(files.map((path) => [path, fs.readFileSync(`../examples/${path}`, "utf8")]));
}
