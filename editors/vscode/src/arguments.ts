// Turns a user's text into arguments, each of which the compiler can read in one way only.

const LONGEST_NAME = 60;

/** Each definition is joined to its `-D`, so none can be taken for another flag. */
export function defines(constants: string[]): string[] {
  return constants.map((definition) => `-D${definition === "" ? " " : definition}`);
}

/** The name that reports give a document: its own, as far as every file system allows. */
export function fileName(documentPath: string): string {
  const lastPart = documentPath.split(/[\\/]/).pop() ?? "";

  // The end is kept, because the extension can mark a document.
  const shortened = Array.from(lastPart).slice(-LONGEST_NAME).join("");
  const name = shortened.replace(/[<>:"|?*\p{Cc}]/gu, "_").replace(/[. ]+$/, "");

  const isWindowsDevice = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name);
  const isStandardInput = name === "-";
  return name === "" || isWindowsDevice || isStandardInput ? `_${name}` : name;
}
