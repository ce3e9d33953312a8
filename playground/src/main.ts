// Wires the page up.

import { ACTIONS, Actions, tell } from "./actions";
import { byId, element } from "./dom";
import { type Draft, EMPTY, commandFor, fromFragment, save, saved, toFragment } from "./draft";
import type { Assistance } from "./editor";
import { Form } from "./form";
import { refresh, show } from "./report";
import { Runner, Stopped } from "./runner";
import { type Word, speak } from "./words";

/** By their paths. The build fills them in. */
declare const EXAMPLES: Record<string, string>;

const FIRST_EXAMPLE = "lost_update.pas";
const TYPING_MILLISECONDS = 150;

const engine = WebAssembly.compileStreaming(fetch("cobegin.wasm"));
// A search must not hold up the diagnostics, so each has a worker.
const checker = engine.then((module) => new Runner(module));
const actions = engine.then((module) => new Actions(form, new Runner(module)));
const form = new Form(changed);
let typing = 0;

function act(action: (ready: Actions) => void): void {
  actions.then(action, (error: unknown) => {
    tell("failed", String(error));
  });
}

/** Only a check without the constants' values tells which of them the program leaves open. */
async function assist(): Promise<void> {
  const draft = form.draft;
  const ask = async (about: Draft): Promise<Assistance | undefined> => {
    const result = await (await checker).run(commandFor(about, "assist"));
    return result.status === 0 ? (JSON.parse(result.output) as Assistance) : undefined;
  };
  try {
    const bare = await ask({ ...draft, constants: [] });
    const full = draft.constants.length > 0 ? await ask(draft) : bare;
    if (bare && full && draft.source === form.draft.source) form.show({ ...full, constants: [...bare.constants, ...full.constants] });
  } catch (error) {
    if (!(error instanceof Stopped)) tell("failed", String(error));
  }
}

/** From the first change on, a reload gives the draft and not the link. */
function changed(): void {
  history.replaceState(null, "", location.pathname);
  const isSaved = save(form.draft);
  act((ready) => {
    ready.outdate();
    if (!isSaved) tell("unsaved");
  });
  window.clearTimeout(typing);
  typing = window.setTimeout(() => void assist(), TYPING_MILLISECONDS);
}

function load(draft: Draft, news: Word): void {
  form.draft = draft;
  show();
  void assist();
  act((ready) => {
    ready.outdate();
    tell(news);
    if (draft.schedule !== "" && news === "ready") ready.perform("step");
  });
}

async function open(): Promise<void> {
  let draft: Draft = saved() ?? { ...EMPTY, source: EXAMPLES[FIRST_EXAMPLE] ?? "" };
  let complaint: "tooLarge" | "damaged" | undefined;
  try {
    if (location.hash.length > 1) draft = await fromFragment(location.hash.slice(1));
  } catch (error) {
    complaint = error instanceof RangeError ? "tooLarge" : "damaged";
  }
  load(draft, complaint ?? "ready");
}

async function share(): Promise<void> {
  try {
    history.replaceState(null, "", `#${await toFragment(form.draft)}`);
    await navigator.clipboard.writeText(location.href);
    tell("copied");
  } catch (error) {
    tell(error instanceof RangeError ? "tooLarge" : "linked");
  }
}

function offerExamples(menu: HTMLSelectElement): void {
  menu.append(...Object.keys(EXAMPLES).map((path) => element("option", { value: path }, path.replace(/\.\w+$/, "").replaceAll("_", " "))));
  menu.addEventListener("change", () => {
    const source = EXAMPLES[menu.value];
    if (source === undefined) return;
    history.replaceState(null, "", location.pathname);
    load({ ...EMPTY, source }, "ready");
  });
}

function onClick(id: string, action: () => void): void {
  byId(id, HTMLButtonElement).addEventListener("click", action);
}

for (const action of ACTIONS) {
  onClick(action, () => {
    act((ready) => {
      ready.perform(action);
    });
  });
}
onClick("stop", () => {
  act((ready) => {
    ready.stop();
  });
});
onClick("link", () => void share());
onClick("language", () => {
  speak(document.documentElement.lang === "es" ? "en" : "es");
  refresh();
});
onClick("light", () => {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
  refresh();
});
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) byId("verify", HTMLButtonElement).click();
});
addEventListener("hashchange", () => void open());

speak(navigator.language.startsWith("es") ? "es" : "en");
offerExamples(byId("examples", HTMLSelectElement));
void open();
// Without it the page still works, but not offline.
if ("serviceWorker" in navigator) navigator.serviceWorker.register("offline.js").catch(console.warn);
