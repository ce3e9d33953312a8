// Shows what a command gave. Its web page is the one that `--html` writes, in a frame that can reach nothing.

import { byId, element } from "./dom";
import type { Result } from "./engine";

const pane = byId("report", HTMLElement);
let shown: (Node | string)[] = [];

function text(content: string): HTMLElement {
  return element("pre", { tabIndex: 0 }, content.trimEnd());
}

/** In the language and the colours of this page. */
function framed(page: string): HTMLElement {
  const [own, inner] = [document.documentElement, new DOMParser().parseFromString(page, "text/html")];
  inner.documentElement.lang = own.lang;
  inner.documentElement.style.colorScheme = own.style.colorScheme;
  const style = "#theme, header .command { display: none } header { padding: 0 } #play { white-space: nowrap }";
  inner.head.append(element("style", {}, style));
  const frame = element("iframe", { title: inner.title, srcdoc: `<!doctype html>${inner.documentElement.outerHTML}` });
  frame.sandbox.add("allow-scripts");
  return frame;
}

/** A string is a web page. */
export function show(...parts: (Node | string)[]): void {
  shown = parts;
  pane.classList.remove("outdated");
  pane.replaceChildren(...parts.map((part) => (typeof part === "string" ? framed(part) : part)));
}

export function refresh(): void {
  const { className } = pane;
  show(...shown);
  pane.className = className;
}

/** Says whether there is anything. */
export function fade(): boolean {
  pane.classList.add("outdated");
  return shown.length > 0;
}

export function showText(result: Result): void {
  show(text(result.errors), text(result.output));
}

export function showPage(result: Result, printed = ""): void {
  if (result.page === "") show(text(result.errors || result.output));
  else show(text(printed), result.page);
}

/** As an image, in which no script can run. */
export function showDrawing(result: Result, alt: string): void {
  const src = `data:image/svg+xml,${encodeURIComponent(result.output)}`;
  show(text(result.errors), ...(result.status === 0 ? [element("img", { src, alt })] : []));
}
