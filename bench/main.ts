// `deno task bench [--json] [PART]…`; run it on an idle machine.
import { cpus } from "node:os";
import { estimate } from "./estimate.ts";
import { formatTable, type Table } from "./measuring.ts";
import { memory } from "./memory.ts";
import { physicsCost } from "./physics_cost.ts";
import { scaling, threads } from "./scaling.ts";
import { shippedCases } from "./shipped_cases.ts";
import { basisCost, stepCost } from "./step_cost.ts";
import { timeToAccuracy } from "./time_to_accuracy.ts";
import { output, startUp } from "./whole_runs.ts";

type Part = () => Promise<{ figures: unknown; text: string }>;

const tables = (measure: () => Promise<Table[]>): Part => async () => {
  const figures = await measure();
  return { figures, text: figures.map(formatTable).join("\n\n") };
};

const PARTS: Record<string, Part> = {
  "start-up": tables(startUp),
  step: tables(stepCost),
  bases: tables(basisCost),
  physics: tables(physicsCost),
  threads: tables(threads),
  scaling: tables(scaling),
  memory: tables(memory),
  estimate: tables(estimate),
  output: tables(output),
  accuracy: tables(timeToAccuracy),
  cases: tables(shippedCases),
  async nodes() {
    const { benchNodes, formatNodes } = await import("./nodes.ts");
    const figures = await benchNodes();
    return { figures, text: formatNodes(figures) };
  },
};

const isJson = Deno.args.includes("--json");
const chosen = Deno.args.filter((name) => name !== "--json");
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`there is no part "${unknown}"; the parts are ${Object.keys(PARTS).join(", ")}`);
  Deno.exit(2);
}

const machine = `${
  cpus()[0].model
}, ${navigator.hardwareConcurrency} cores, Deno ${Deno.version.deno}`;
const results: Record<string, unknown> = { machine };
if (!isJson) console.log(machine);
for (const name of chosen.length > 0 ? chosen : Object.keys(PARTS)) {
  const { figures, text } = await PARTS[name]();
  results[name] = figures;
  if (!isJson) console.log(`\n${text}`);
}
if (isJson) console.log(JSON.stringify(results, undefined, 2));
