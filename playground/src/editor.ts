// CodeMirror, with the marks and the diagnostics that the compiler gives.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { StateEffect, StateField, Transaction } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";

import { say } from "./words";

type Range = [number, number];

interface Remark {
  severity: "error" | "warning" | "note";
  message: string;
  hints: string[];
  range: Range | null;
  fix: { range: Range; text: string } | null;
}

/** The answer of `assist`. */
export interface Assistance {
  diagnostics: Remark[];
  marks: { range: Range; kind: string }[];
  constants: string[];
  reads: boolean;
}

const remark = StateEffect.define<DecorationSet>();

const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) => change.effects.find((effect) => effect.is(remark))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, changed: () => void) {
    const extensions = [
      lineNumbers(),
      lintGutter(),
      history(),
      marks,
      // The page has a use for Ctrl+Enter.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-labelledby": "program" }),
      EditorView.updateListener.of(({ docChanged }) => {
        if (docChanged) changed();
      }),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** It can be undone, unless that would leave nothing. */
  set text(insert: string) {
    const to = this.view.state.doc.length;
    this.view.dispatch({ changes: { from: 0, to, insert }, annotations: Transaction.addToHistory.of(to > 0) });
  }

  /** They must be about the text as it is now. */
  show(assistance: Assistance): void {
    const painted = assistance.marks.map(({ range, kind }) => Decoration.mark({ class: kind }).range(...range));
    const diagnostics = assistance.diagnostics.flatMap((it) => (it.range ? [this.diagnostic(it, it.range)] : []));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), { effects: remark.of(Decoration.set(painted, true)) });
  }

  private diagnostic({ severity, message, hints, fix }: Remark, [from, to]: Range): Diagnostic {
    const about = this.view.state.doc;
    const apply = (): void => {
      if (fix && this.view.state.doc === about) {
        this.view.dispatch({ changes: { from: fix.range[0], to: fix.range[1], insert: fix.text } });
      }
    };
    const actions = fix ? [{ name: say("fix"), apply }] : [];
    return { from, to, severity: severity === "note" ? "info" : severity, message: [message, ...hints].join("\n"), actions };
  }
}
