// Parsers and help shared by the commands.
import { type Command, InvalidArgumentError, Option } from "commander";

const SECONDS: Record<string, number> = { s: 1, m: 60, min: 60, h: 3600, d: 86400 };

export function addExamples(command: Command, examples: readonly string[]): void {
  const lines = examples.map((example) => `  ${example}`).join("\n");
  command.addHelpText("after", `\n${examples.length > 1 ? "Examples" : "Example"}:\n${lines}`);
}

/** For a flag that may be repeated. */
export function collect(value: string, previous: string[] = []): string[] {
  return [...previous, value];
}

export function setOption(): Option {
  return new Option("--set <key=value>", "change a setting of the case; may be repeated")
    .argParser(collect)
    .default([], "none");
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

export function parseNumber(text: string): number {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number, such as 2.5.");
}

/** Seconds, from "90" (seconds), "45s", "30m", "1h30m", "2d" or "1:30:00". */
export function parseDuration(text: string): number {
  const units = text.replace(/^(\d+):(\d\d):(\d\d)$/, "$1h$2m$3s").replace(/^[\d.]+$/, "$&s");
  let seconds = 0;
  const rest = units.replace(/(\d+(?:\.\d+)?) ?(min|[smhd]) ?/g, (_, count, unit) => {
    seconds += Number(count) * SECONDS[unit];
    return "";
  });
  if (rest === "" && seconds > 0) return seconds;
  throw new InvalidArgumentError("Give a length of time, such as 45s, 30m, 2h or 1:30:00.");
}

/** Cells per tile along each axis, from "32x16". */
export function parseTile(text: string): number[] {
  if (/^[1-9]\d{0,8}(x[1-9]\d{0,8}){0,2}$/i.test(text)) return text.split(/x/i).map(Number);
  throw new InvalidArgumentError("Give the cells of a tile along each axis, such as 32x16.");
}
