// What each button asks of the engine.

import { type Position, hideControls, showControls } from "./by_hand";
import { byId } from "./dom";
import { commandFor } from "./draft";
import type { Result } from "./engine";
import type { Form } from "./form";
import { fade, show, showDrawing, showPage, showText } from "./report";
import { type Runner, Stopped } from "./runner";
import { type Word, say, worded } from "./words";

export const ACTIONS = ["run", "race", "verify", "step", "prove", "graph", "reading"] as const;

const PAGE = "--html=report.html";

export function tell(word: Word | undefined, details = ""): void {
  byId("status", HTMLElement).replaceChildren(...(word ? [worded(word), ` ${details}`] : []));
}

function seed(): string {
  return `--seed=${Math.floor(Math.random() * 1e9)}`;
}

export class Actions {
  private latest = 0;

  constructor(
    private readonly form: Form,
    private readonly runner: Runner,
  ) {}

  perform(action: (typeof ACTIONS)[number]): void {
    hideControls();
    show();
    if (action !== "step") this.form.schedule = "";
    this.attend(async () => {
      await this[action]();
      byId("results", HTMLElement).scrollIntoView({ block: "nearest" });
    });
  }

  stop(): void {
    this.runner.stop();
  }

  /** Nothing that was asked about an earlier text may pass for an answer about this one. */
  outdate(): void {
    this.latest++;
    this.runner.stop();
    byId("stop", HTMLButtonElement).disabled = true;
    hideControls();
    tell(fade() ? "outdated" : undefined);
  }

  private attend(work: () => Promise<void>): void {
    const [own, stop] = [++this.latest, byId("stop", HTMLButtonElement)];
    stop.disabled = false;
    tell("working");
    const end = (word?: Word, details?: string): void => {
      if (own !== this.latest) return;
      stop.disabled = true;
      tell(word, details);
    };
    work().then(
      () => {
        end();
      },
      (error: unknown) => {
        if (error instanceof Stopped) end("stopped");
        else end("failed", String(error));
      },
    );
  }

  private obey(name: string, ...flags: string[]): Promise<Result> {
    return this.runner.run(commandFor(this.form.draft, name, ...flags), (done, total) => {
      const count = done.toLocaleString(document.documentElement.lang);
      tell("working", `${count} ${say(total === 0 ? "states" : "runs")}`);
    });
  }

  /** A browser has no threads for it, so this is one random schedule. */
  private async run(): Promise<void> {
    const raced = await this.obey("race", "--runs=1", seed(), "--json");
    const schedule = (JSON.parse(raced.output || "{}") as { outcomes?: Position[] }).outcomes?.[0]?.schedule;
    const result = schedule === undefined ? raced : await this.obey("replay", `--schedule=${schedule}`, PAGE, "--json");
    showPage(result, (JSON.parse(result.output || "{}") as { output?: string }).output);
  }

  private async race(): Promise<void> {
    showPage(await this.obey("race", ...(this.form.draft.flags.includes("--seed") ? [] : [seed()]), PAGE));
  }

  private async verify(): Promise<void> {
    showPage(await this.obey("verify", PAGE));
  }

  private async prove(): Promise<void> {
    showText(await this.obey("prove"));
  }

  private async graph(): Promise<void> {
    showDrawing(await this.obey("graph", "--format=svg"), say("graph"));
  }

  private async reading(): Promise<void> {
    showText(await this.obey("fmt"));
  }

  private from(schedule: string, flag: string): Promise<Result> {
    const start = schedule === "" ? [] : [`--schedule=${schedule}`];
    return this.obey("step", ...start, `--input=${this.form.draft.input}`, PAGE, flag);
  }

  private async step(schedule = this.form.schedule): Promise<void> {
    const result = await this.from(schedule, "--json");
    showPage(result);
    if (result.page === "") {
      this.form.schedule = "";
      hideControls();
      return;
    }

    const position = JSON.parse(result.output) as Position;
    this.form.schedule = position.schedule;
    showControls(position, {
      go: (next) => {
        this.attend(() => this.step(next));
      },
      ask: () => {
        this.attend(async () => {
          showPage(await this.from(position.schedule, "--verify"));
        });
      },
    });
  }
}
