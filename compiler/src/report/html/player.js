// Steps through the runs of a report. A program's text reaches the page only as text nodes.
"use strict";

/**
 * @typedef {[number, number]} At The file and the line.
 * @typedef {{cell: number, value: string, queue: string[]}} Content
 * @typedef {{process: number, at: At | null, blocked: boolean}} Place
 * @typedef {{cells: Content[], places: Place[]}} Changes
 * @typedef {{process: number, at: At, action: string, printed: string, changes: Changes}} Step
 * @typedef {{name: string, kind: string, shown: boolean}} Cell
 * @typedef {{title: string, token: string | null, processes: string[], cells: Cell[], start: Changes, steps: Step[],
 *   cycle: number | null, fails: boolean, open?: boolean, ending: string}} Run
 */

const COLOURS = 8;
const PLAY_MILLISECONDS = 700;

/** The controls follow the page's language, which the playground sets.
 * @type {(english: string, spanish: string) => string} */
const say = (english, spanish) => (document.documentElement.lang === "es" ? spanish : english);

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Run[]} */
const runs = JSON.parse(byId("runs").textContent || "[]");
const slider = /** @type {HTMLInputElement} */ (byId("position"));
let run = runs[0];
let position = 0;
let timer = 0;

/** @type {(tag: string, className: string, ...content: (Node | string)[]) => HTMLElement} */
function element(tag, className, ...content) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

/** @type {(process: number, blocked: boolean) => HTMLElement} */
function chip(process, blocked) {
  return element("span", `chip p${process % COLOURS}${blocked ? " blocked" : ""}`, run.processes[process]);
}

/** @type {(name: string, blocked: boolean) => Node | string} */
function named(name, blocked) {
  const process = run.processes.indexOf(name);
  return process < 0 ? `${name} ` : chip(process, blocked);
}

/** @type {(at: At) => HTMLElement | null} */
const lineAt = (at) => document.getElementById(`at-${at[0]}-${at[1]}`);

/** Marks one child of a scrolling box, and scrolls only that box to it.
 * @type {(box: HTMLElement, child: Element | null | undefined) => void} */
function highlight(box, child) {
  box.querySelectorAll(".current").forEach((old) => old.classList.remove("current"));
  if (child instanceof HTMLElement) {
    child.classList.add("current");
    const below = child.offsetTop + child.offsetHeight > box.scrollTop + box.clientHeight;
    if (below || child.offsetTop < box.scrollTop) box.scrollTop = child.offsetTop - box.clientHeight / 2;
  }
}

/** @type {(history: Changes[]) => void} */
function showPlaces(history) {
  document.querySelectorAll(".here").forEach((here) => (here.textContent = ""));
  const places = new Map(history.flatMap((changes) => changes.places).map((place) => [place.process, place]));
  places.forEach(({ process, at, blocked }) => {
    const here = at && lineAt(at);
    if (here) here.children[2].append(chip(process, blocked));
  });
}

/** @type {(history: Changes[]) => void} */
function showCells(history) {
  const contents = new Map(history.flatMap((changes) => changes.cells).map((content) => [content.cell, content]));
  const changed = position > 0 ? history[position].cells.map((content) => content.cell) : [];
  byId("state").textContent = "";
  run.cells.forEach((cell, number) => {
    const { value, queue } = contents.get(number) || { value: "", queue: [] };
    const first = cell.kind === "holder" ? named(value, false) : `${value} `;
    const content = element("td", "", first, ...queue.map((name) => named(name, true)));
    const kind = changed.includes(number) ? `${cell.kind} current` : cell.kind;
    if (cell.shown) byId("state").append(element("tr", kind, element("th", "", cell.name), content));
  });
}

/** Shows the state after `wanted` steps.
 * @type {(wanted: number) => void} */
function go(wanted) {
  position = Math.max(0, Math.min(wanted, run.steps.length));
  const taken = run.steps.slice(0, position);
  const history = [run.start, ...taken.map((step) => step.changes)];
  const last = taken[position - 1];
  showPlaces(history);
  showCells(history);
  slider.value = String(position);
  const repeats = run.cycle !== null && position > run.cycle ? say(" (this part repeats for ever)", " (se repite para siempre)") : "";
  byId("action").textContent = `${say("Step", "Paso")} ${position} ${say("of", "de")} ${run.steps.length}: `;
  byId("action").append(...(last ? [chip(last.process, false), last.action + repeats] : [say("the start", "el comienzo")]));
  byId("output").textContent = taken.map((step) => step.printed).join("");
  byId("ending").textContent = position === run.steps.length ? run.ending : "";
  highlight(byId("source"), last && lineAt(last.at));
  highlight(byId("steps"), byId("steps").children[position - 1]);
}

/** @type {(playing: boolean) => void} */
function play(playing) {
  window.clearInterval(timer);
  byId("play").textContent = playing ? say("Pause", "Pausa") : say("Play", "Reproducir");
  const advance = () => {
    if (position < run.steps.length) go(position + 1);
    else if (run.cycle !== null) go(run.cycle + 1);
    else play(false);
  };
  if (playing && position === run.steps.length) go(0);
  timer = playing ? window.setInterval(advance, PLAY_MILLISECONDS) : 0;
}

/** @type {(wanted: number) => void} */
function pauseAt(wanted) {
  play(false);
  go(wanted);
}

/** @type {(number: number) => void} */
function choose(number) {
  run = runs[number - 1];
  document.querySelectorAll("[data-run]").forEach((opener) => {
    opener.setAttribute("aria-current", String(opener.getAttribute("data-run") === String(number)));
  });
  const title = run.title.replace(/`/g, "");
  byId("title").textContent = title === byId("verdict").textContent ? "" : title;
  byId("token").textContent = run.token ? `Schedule: ${run.token}` : "";
  slider.max = String(run.steps.length);
  byId("steps").textContent = "";
  run.steps.forEach((step, index) => {
    const item = element("li", run.cycle !== null && index >= run.cycle ? "cycle" : "", chip(step.process, false), step.action);
    item.addEventListener("click", () => pauseAt(index + 1));
    byId("steps").append(item);
  });
  pauseAt(run.fails || run.open ? run.steps.length : 0);
}

/** @type {() => void} */
function wirePlayer() {
  /** @type {[string, string, () => void][]} */
  const controls = [
    ["first", "Home", () => pauseAt(0)],
    ["back", "ArrowLeft", () => pauseAt(position - 1)],
    ["play", "p", () => play(timer === 0)],
    ["next", "ArrowRight", () => pauseAt(position + 1)],
    ["last", "End", () => pauseAt(run.steps.length)],
  ];
  controls.forEach(([id, , action]) => byId(id).addEventListener("click", action));
  document.querySelectorAll("[data-es]").forEach((control) => {
    control.setAttribute("aria-label", say(control.getAttribute("aria-label") || "", control.getAttribute("data-es") || ""));
  });
  slider.addEventListener("input", () => pauseAt(Number(slider.value)));
  document.addEventListener("keydown", (event) => {
    const control = controls.find(([, key]) => key.toLowerCase() === event.key.toLowerCase());
    if (control && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      control[2]();
    }
  });
  document.querySelectorAll("[data-run]").forEach((opener) => {
    opener.addEventListener("click", () => {
      choose(Number(opener.getAttribute("data-run")));
      byId("player").scrollIntoView();
    });
  });
  choose(1 + Math.max(0, runs.findIndex((other) => other.fails)));
}

byId("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
});
if (run) wirePlayer();
