// The controls with which a person schedules the program. Each carries the token of the run that it leads to.

import { byId, element } from "./dom";
import { type Word, worded } from "./words";

/** The document of `step --json`. */
export interface Position {
  status: string;
  message?: string;
  schedule: string;
  before: string | null;
  next: { process: string; line: number; action: string; schedule: string }[];
  waiting: { process: string; reason: string }[];
  more: boolean;
}

export interface Wishes {
  go: (schedule: string) => void;
  ask: () => void;
}

const panel = byId("hand", HTMLElement);

function button(name: string, action: (() => void) | undefined, ...content: (Node | string)[]): HTMLButtonElement {
  const made = element("button", { type: "button", name, disabled: action === undefined }, ...content);
  if (action) made.addEventListener("click", action);
  return made;
}

export function hideControls(): void {
  panel.replaceChildren();
}

export function showControls(position: Position, wishes: Wishes): void {
  const to = (schedule: string) => (): void => {
    wishes.go(schedule);
  };
  const who = (process: string): HTMLElement => element("b", {}, process);
  const ways = position.next.map(({ process, line, action, schedule }) =>
    button(process, to(schedule), who(process), element("span", {}, worded("line"), ` ${line}: ${action}`)),
  );
  const waiting = position.waiting.map(({ process, reason }) => button(process, undefined, who(process), element("span", {}, reason)));

  const { before, message, status } = position;
  const word: Word = message !== undefined ? "broken" : status === "finished" ? "finished" : "choose";
  const news = element("p", { id: "news", className: word, role: "status" }, worded(word), ` ${message?.split("\n")[0] ?? ""}`);
  const others = [
    button("undo", before === null ? undefined : to(before), worded("undo")),
    button("restart", before === null ? undefined : to(""), worded("restart")),
    button("ask", word === "choose" ? wishes.ask : undefined, worded("ask")),
  ];

  const focused = document.activeElement;
  const name = focused instanceof HTMLButtonElement && panel.contains(focused) ? focused.name : undefined;
  const list = element("div", { className: "ways" }, ...ways, ...waiting, ...(position.more ? [worded("more")] : []));
  panel.replaceChildren(news, list, element("div", { className: "row" }, ...others));
  // The keyboard stays with the process that has just moved.
  const usable = [...ways, ...others].filter(({ disabled }) => !disabled);
  if (name !== undefined) (usable.find((it) => it.name === name) ?? usable[0])?.focus({ preventScroll: true });
}
