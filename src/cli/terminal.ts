// Results go to standard output; progress and messages go to standard error.

const encoder = new TextEncoder();

/** A line of results. */
export function print(text: string): void {
  write(Deno.stdout, `${harmless(text)}\n`);
}

/** A line for the person who is watching. */
export function say(text: string): void {
  write(Deno.stderr, `${harmless(text)}\n`);
}

export function warn(text: string): void {
  say(`warning: ${text}`);
}

/** Replaces the current line of a terminal, without ending it. */
export function redraw(text: string): void {
  write(Deno.stderr, `\r${harmless(text)}\x1b[K`);
}

/** Rows with their columns aligned. */
export function formatTable(rows: readonly (readonly string[])[], indent = ""): string {
  const widths: number[] = [];
  for (const row of rows) {
    // The last cell of a row needs no padding, so it does not widen its column.
    row.slice(0, -1).forEach((cell, at) => widths[at] = Math.max(widths[at] ?? 0, cell.length));
  }
  return rows
    .map((row) => indent + row.map((cell, at) => cell.padEnd(widths[at])).join("  ").trimEnd())
    .join("\n");
}

export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e6)) return String(Number(value.toPrecision(digits)));
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
}

export function formatBytes(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB", "PB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${formatNumber(bytes / 1000 ** power, 3)} ${units[power]}`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 1 ? 2 : seconds < 10 ? 1 : 0)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${formatNumber(seconds / 86400, 3)} days`;
}

/** Text from a case file or a store must not steer the terminal. */
function harmless(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, "\uFFFD");
}

function write(stream: typeof Deno.stdout, text: string): void {
  let bytes: Uint8Array = encoder.encode(text);
  try {
    while (bytes.length > 0) bytes = bytes.subarray(stream.writeSync(bytes));
  } catch (error) {
    // A lost message, a reader that has left or a closed terminal is no reason to lose a run.
    const { code } = error as { code?: string };
    if (stream === Deno.stdout && code !== "EPIPE" && code !== "EIO") throw error;
  }
}
