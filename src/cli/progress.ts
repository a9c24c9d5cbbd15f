// The three ways in which `run` shows how it is going: a bar, plain lines and JSON lines.
import type { Progress, RunResult, RunStart } from "../run/types.ts";
import { count, formatResult, formatSetup } from "./summary.ts";
import { formatDuration, formatNumber, print, redraw, say, warn } from "./terminal.ts";

const USUAL_COLUMNS = 80;

export interface Reporter {
  onStart(start: RunStart): void;
  onProgress(progress: Progress): void;
  onWarning(text: string): void;
  onNotice(text: string): void;
  finish(result: RunResult): void;
  fail(error: unknown): void;
}

/** From the pace of this start or resume; unknown in the first second, which is mostly set-up. */
function secondsLeft({ time, end, startTime, seconds }: Progress): number | undefined {
  return seconds >= 1 && time > startTime ? seconds * (end - time) / (time - startTime) : undefined;
}

export function formatProgress(progress: Progress): string {
  const { time, end, step } = progress;
  const left = secondsLeft(progress);
  return `${String(Math.floor(100 * time / end)).padStart(3)}%  ` +
    `t = ${formatNumber(time)} of ${formatNumber(end)}, step ${step}` +
    (left ? `, ${formatDuration(left)} left` : "");
}

/** At most `columns - 1` characters, because a line that wraps cannot be redrawn. */
export function formatBar(progress: Progress, columns: number): string {
  const width = Math.max(0, Math.min(30, columns - 58));
  const filled = Math.round(width * Math.min(1, progress.time / progress.end));
  const bar = "█".repeat(filled) + "░".repeat(width - filled);
  return `${bar} ${formatProgress(progress)}`.slice(0, columns - 1);
}

/** A bar on a terminal; in a log, lines that grow sparser as the run grows older. */
export function textReporter(nodes: number | undefined): Reporter {
  const onTerminal = Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb";
  const clearBar = (): void => onTerminal ? redraw("") : undefined;
  return {
    onStart({ setup, location, threads, tile }) {
      const workers = count(threads, "thread") + (nodes ? ` on ${count(nodes, "node")}` : "");
      say(formatSetup(setup, [
        ["layout", `${workers}, tiles of ${tile.join(" x ")} cells`],
        ["store", location],
      ]));
    },
    onProgress: onTerminal
      ? throttled(() => 0.1, (progress) => redraw(formatBar(progress, terminalColumns())))
      : throttled((age) => clamp(age / 4, 2, 60), (progress) => say(formatProgress(progress))),
    onWarning(text) {
      clearBar();
      warn(text);
    },
    onNotice(text) {
      clearBar();
      say(text);
    },
    finish(result) {
      clearBar();
      print(formatResult(result));
    },
    fail: clearBar,
  };
}

/** One object a line on standard output, each with its kind under `event`. */
export function jsonReporter(): Reporter {
  const emit = (event: string, fields: object): void => print(JSON.stringify({ event, ...fields }));
  return {
    onStart: ({ setup, ...layout }) => emit("start", { ...setup, ...layout }),
    onProgress: throttled((age) => clamp(age / 20, 0.25, 10), (progress) => {
      const { step, time, end, dt, frames, seconds } = progress;
      emit("progress", {
        step,
        time,
        end,
        dt,
        frames,
        seconds,
        secondsLeft: secondsLeft(progress),
      });
    }),
    onWarning: (message) => emit("warning", { message }),
    onNotice: (message) => emit("notice", { message }),
    finish: (result) => emit("result", result),
    fail: (error) => emit("error", { message: error instanceof Error ? error.message : error }),
  };
}

/** Shows the first and last steps, and between them one in each `pause(age)` seconds. */
function throttled(
  pause: (ageSeconds: number) => number,
  show: (progress: Progress) => void,
): (progress: Progress) => void {
  let began: number | undefined;
  let next = 0;
  return (progress) => {
    const now = performance.now() / 1000;
    if (now < next && progress.time < progress.end) return;
    began ??= now;
    next = now + pause(now - began);
    show(progress);
  };
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

function terminalColumns(): number {
  try {
    return Deno.consoleSize().columns || USUAL_COLUMNS;
  } catch {
    // The terminal has closed, and the run is about to stop.
    return USUAL_COLUMNS;
  }
}
