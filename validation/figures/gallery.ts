// Runs the commands of docs/gallery.md, and renews its pictures and run times.
// Usage: deno task gallery [CASE…]. A store that is already in figures/gallery/ is drawn as it is.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { rasterise } from "../../src/analysis/draw/rasterise.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const [PAGE, PICTURES, STORES] = ["docs/gallery.md", "docs/figures/", "figures/gallery/"]
  .map((path) => ROOT + path);
const ZOOM = 1.25;

/** A case's two commands, and the sentence after them that gives its time. */
const ENTRY =
  /^(larmor run (\S+).*)\n(larmor plot (\S+) .*) --out (\S+)\.png\n```\s+Run time: [\d,.]+ s/gm;

/** Runs a line of the page on one thread, and gives its CPU seconds. */
async function execute(line: string): Promise<number> {
  const script = `larmor() { "$0" run -A --config "$ROOT/deno.json" "$ROOT/src/cli/main.ts" "$@"; }
    ${line} >&2 && times`;
  const { success, stdout } = await new Deno.Command("bash", {
    args: ["-c", script, Deno.execPath()],
    cwd: STORES,
    env: { ROOT, LC_ALL: "C" },
    stderr: "inherit",
  }).output();
  if (!success) throw new Error(`this failed: ${line}`);
  return [...new TextDecoder().decode(stdout).matchAll(/(\d+)m([\d.]+)s/g)]
    .reduce((sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds), 0);
}

const entries = [...Deno.readTextFileSync(PAGE).matchAll(ENTRY)];
const unknown = Deno.args.find((name) => !entries.some((entry) => entry[2] === name));
if (unknown !== undefined) {
  console.error(
    `the gallery has no "${unknown}"; it has ${entries.map((entry) => entry[2]).join(", ")}`,
  );
  Deno.exit(2);
}
await Deno.mkdir(STORES, { recursive: true });
for (const [entry, run, name, plot, store, picture] of entries) {
  if (Deno.args.length > 0 && !Deno.args.includes(name)) continue;
  if (!existsSync(STORES + store)) {
    const seconds = Number((await execute(`${run} --threads 1`)).toPrecision(2));
    const timed = entry.replace(/[\d,.]+ s$/, `${seconds.toLocaleString("en")} s`);
    Deno.writeTextFileSync(PAGE, Deno.readTextFileSync(PAGE).replace(entry, () => timed));
  }
  await execute(`${plot} --out ${picture}.svg`);
  const svg = await Deno.readTextFile(`${STORES}${picture}.svg`);
  await Deno.writeFile(`${PICTURES}${picture}.png`, rasterise(svg, ZOOM));
}
