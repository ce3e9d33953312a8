// The HTML of the panel. Under its policy nothing is fetched, and no script runs but the player.

import { createHash, randomBytes } from "node:crypto";

/** The editor hands the window's scroll position on to the next page, and that would hide the new verdict. */
const SCROLLING_BODY = `
  html { height: 100%; overflow: hidden; }
  body { height: 100%; overflow: auto; max-width: none; padding: 0 1rem; }
`;

/** Follows the editor's theme, and undoes the styles that the editor gives every panel. */
const REPORT_STYLE = `${SCROLLING_BODY}
  :root { color-scheme: light; font-size: 14px; }
  :root:has(.vscode-dark, .vscode-high-contrast:not(.vscode-high-contrast-light)) { color-scheme: dark; }
  :root { --paper: var(--vscode-editor-background); }
  body { font: inherit; }
  code { color: inherit; background: none; padding: 0; }
  header { padding: .5rem 0 0; }
  #theme { display: none; }
`;

const TEXT_STYLE = `${SCROLLING_BODY}
  p { color: var(--vscode-descriptionForeground); }
  pre { font-family: var(--vscode-editor-font-family); font-size: var(--vscode-editor-font-size); }
  pre { white-space: pre-wrap; overflow-wrap: anywhere; }
`;

/**
 * Puts a page of `--html` under the policy. The compiler escapes a program's text, so every tag is its own.
 * The page's own policy stays, and a browser enforces both.
 */
export function securedPage(page: string): string {
  const nonce = freshNonce();

  // The width of a bar is in an attribute, which cannot carry a nonce.
  const attributes = Array.from(page.matchAll(/ style="([^"]*)"/g), (match) => hashOf(match[1] ?? ""));
  const styles = [`'nonce-${nonce}'`, "'unsafe-hashes'", ...new Set(attributes)].join(" ");

  return page
    .replace("<head>", `<head>\n${policy(`style-src ${styles}; script-src 'nonce-${nonce}'`)}`)
    .replace("<style>", `<style nonce="${nonce}">`)
    .replace("</style>", `${REPORT_STYLE}</style>`)
    .replace("<script>", `<script nonce="${nonce}">`);
}

export function textPage(commandLine: string, report: string): string {
  const nonce = freshNonce();

  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${policy(`style-src 'nonce-${nonce}'`)}
<style nonce="${nonce}">${TEXT_STYLE}</style>
</head>
<body>
<p>${escaped(commandLine)}</p>
<pre id="report">${escaped(report)}</pre>
</body>
</html>`;
}

function policy(allowed: string): string {
  const content = `default-src 'none'; base-uri 'none'; form-action 'none'; ${allowed}`;
  return `<meta http-equiv="Content-Security-Policy" content="${content}">`;
}

function freshNonce(): string {
  return randomBytes(16).toString("hex");
}

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
