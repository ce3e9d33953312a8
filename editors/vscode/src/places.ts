// Where the compiler may be. Every place is absolute, so a file in the open folder is never taken for it.

import * as path from "node:path";

export interface Machine {
  isWindows: boolean;
  home: string;
  searchPath: string;
}

/** In the order in which to try them. `configured` is a full path, a bare name, or empty. */
export function placesOfCompiler(configured: string, machine: Machine): string[] {
  const paths = machine.isWindows ? path.win32 : path.posix;

  let name = configured === "" ? "cobegin" : unquoted(configured);
  if (/^~[\\/]/.test(name)) name = paths.join(machine.home, name.slice(2));

  // Windows needs a shell to start a `.bat` or a `.cmd`, so only an `.exe` will do.
  if (machine.isWindows && !/\.exe$/i.test(name)) name += ".exe";

  if (paths.isAbsolute(name)) return [name];
  if (paths.basename(name) !== name) return [];

  // An editor that is started from the desktop often lacks Cargo's folder in its PATH.
  const folders = [...machine.searchPath.split(paths.delimiter), paths.join(machine.home, ".cargo", "bin")];
  return folders
    .map(unquoted)
    .filter((folder) => paths.isAbsolute(folder))
    .map((folder) => paths.join(folder, name));
}

/** Windows copies a path with quotes around it. */
function unquoted(text: string): string {
  return text.replace(/^"(.*)"$/, "$1");
}
