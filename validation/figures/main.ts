// Runs the shipped cases, and draws each kind of figure in section 5 of Yin, Zhong and Wang.
// Usage: deno task figures [GROUP…]

import { fileURLToPath } from "node:url";
import { renderPng } from "../../src/analysis/draw/render.ts";
import { loadCase } from "../../src/case/load.ts";
import { runCase } from "../../src/run/local.ts";
import { openStore } from "../../src/store/reader.ts";
import { instabilityFigures, TWO_STREAM, WEIBEL } from "./instabilities.ts";
import { landauFigures } from "./landau.ts";
import { orszagTangFigures } from "./orszag_tang.ts";
import type { Figures, Run } from "./parts.ts";

const OUTPUT = fileURLToPath(new URL("../../figures/", import.meta.url));
const ZOOM = 1.5;

const GROUPS = new Map<string, (run: Run) => Promise<Figures>>([
  ["landau", landauFigures],
  ["two-stream", (run) => instabilityFigures(TWO_STREAM, run)],
  ["weibel", (run) => instabilityFigures(WEIBEL, run)],
  ["orszag-tang", orszagTangFigures],
]);

const run: Run = async (name, shipped, set) => {
  const out = `${OUTPUT}${name}.zarr`;
  console.error(`Running ${name}`);
  await runCase(await loadCase(shipped, { set }), {
    out,
    overwrite: true,
    onWarning: (warning) => console.error(`warning: ${warning}`),
  });
  return openStore(out);
};

const unknown = Deno.args.find((name) => !GROUPS.has(name));
if (unknown !== undefined) {
  console.error(
    `"${unknown}" is not a group of figures; choose from ${[...GROUPS.keys()].join(", ")}`,
  );
  Deno.exit(2);
}
for (const [group, draw] of GROUPS) {
  if (Deno.args.length > 0 && !Deno.args.includes(group)) continue;
  for (const [name, figure] of Object.entries(await draw(run))) {
    const path = `${OUTPUT}${group}-${name}.png`;
    await Deno.writeFile(path, await renderPng(figure, ZOOM));
    console.log(path);
  }
}
