// The editor and the fields around it, as one draft.

import { byId, element } from "./dom";
import { type Draft, FIELDS } from "./draft";
import { type Assistance, Editor } from "./editor";

type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const constants = byId("constants", HTMLElement);

function field(name: string): Field {
  return byId(name, HTMLElement) as Field;
}

function constantField(name: string, value: string): HTMLElement {
  return element("label", {}, element("code", {}, `${name} =`), element("input", { name, value, size: 6 }));
}

export class Form {
  /** Where a run by hand stands. It lasts until the next change. */
  schedule = "";
  private readonly editor: Editor;
  private isFilling = false;

  constructor(changed: () => void) {
    const edited = (): void => {
      if (this.isFilling) return;
      this.schedule = "";
      changed();
    };
    this.editor = new Editor(byId("editor", HTMLElement), edited);
    byId("fields", HTMLElement).addEventListener("input", edited);
  }

  get draft(): Draft {
    const fields = Object.fromEntries(FIELDS.map((name) => [name, field(name).value])) as Record<(typeof FIELDS)[number], string>;
    const values = Array.from(constants.querySelectorAll("input"), ({ name, value }): [string, string] => [name, value]);
    return { ...fields, source: this.editor.text, schedule: this.schedule, constants: values };
  }

  set draft(draft: Draft) {
    this.isFilling = true;
    this.editor.text = draft.source;
    this.isFilling = false;
    this.schedule = draft.schedule;
    for (const name of FIELDS) field(name).value = draft[name];
    constants.replaceChildren(...draft.constants.map(([name, value]) => constantField(name, value)));
    // Nothing that changes the meaning is left out of sight.
    byId("options", HTMLDetailsElement).open = FIELDS.some((name) => name !== "input" && draft[name] !== "");
  }

  /** A constant that has a value keeps its field while a mistake may hide that it is open. */
  show(assistance: Assistance): void {
    this.editor.show(assistance);
    const isBroken = assistance.diagnostics.some(({ severity }) => severity === "error");
    const missing = new Set(assistance.constants);
    for (const input of constants.querySelectorAll("input")) {
      const isWanted = missing.delete(input.name) || (input.value !== "" && isBroken);
      if (!isWanted && input !== document.activeElement) input.parentElement?.remove();
    }
    constants.append(...Array.from(missing, (name) => constantField(name, "")));
    byId("reads", HTMLElement).hidden = !assistance.reads && field("input").value === "";

    const general = assistance.diagnostics.filter(({ range, severity }) => range === null && severity !== "error");
    byId("remarks", HTMLElement).textContent = general.map(({ message }) => message).join("\n");
  }
}
