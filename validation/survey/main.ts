// `deno run -A validation/survey/main.ts 1-20 57` runs those plasmas of the survey, a line for each.
import { Command, InvalidArgumentError } from "commander";
import { stringify } from "smol-toml";
import { parseCount, setOption } from "../../src/cli/options.ts";
import { caseOf } from "../linear/follow.ts";
import { drawPlasma } from "./draw.ts";
import { judgeLinear, judgeSaturation } from "./judge.ts";
import { planTrials } from "./plan.ts";

interface Flags {
  seed: number;
  kind?: string;
  saturate?: boolean;
  set: string[];
  frames?: boolean;
  case?: boolean;
}

function addRange(text: string, numbers: number[] = []): number[] {
  const [first, last = first] = text.split("-").map(parseCount);
  if (last < first) throw new InvalidArgumentError("Give the lower number first.");
  return [...numbers, ...Array.from({ length: last - first + 1 }, (_, i) => first + i)];
}

const command = new Command("validation/survey/main.ts")
  .argument("<plasmas...>", "numbers or ranges, such as 1-200", addRange)
  .option("--seed <n>", "another seed gives other plasmas", parseCount, 1)
  .option("--kind <text>", "only electrostatic, electromagnetic, along or across")
  .option("--saturate", "seed the unstable plasmas strongly, and run them through saturation")
  .addOption(setOption())
  .option("--frames", "print the comparison in each frame")
  .option("--case", "print the case file, and run nothing")
  .parse(Deno.args, { from: "user" });
const flags = command.opts<Flags>();

const misses: Record<"warned" | "silent", number[]> = { warned: [], silent: [] };
const unjudged: number[] = [];
const total = { runs: 0, falseAlarms: 0, seconds: 0 };
for (const number of command.processedArgs[0] as number[]) {
  const draw = drawPlasma(flags.seed, number);
  if (!draw.kind.startsWith(flags.kind ?? "")) continue;
  const trial = planTrials(draw)[flags.saturate ? "saturation" : "linear"];
  if (!trial) continue;
  if (flags.case) {
    console.log(`# Plasma ${number} of seed ${flags.seed}\n${stringify(caseOf(trial))}`);
    continue;
  }
  const verdict = await (flags.saturate ? judgeSaturation : judgeLinear)(trial, flags.set)
    .catch((error) => console.log(`${number} | NOT JUDGED | ${error.message}`));
  if (!verdict) {
    unjudged.push(number);
    continue;
  }
  const { passes, failed, warnings, summary, method, steps, seconds, frames } = verdict;
  const isTold = failed || warnings.length > 0;
  const result = passes ? "pass" : failed ? "FAILED" : isTold ? "miss" : "SILENT";
  const cost = `t = ${trial.end}, ${steps} steps, ${seconds.toFixed(1)} s`;
  console.log([number, result, summary, draw.kind, method, cost].join(" | "));
  for (const warning of warnings) console.log(`    ${warning}`);
  for (const { time, found, expected, error } of flags.frames && frames || []) {
    const sizes = `${found.toExponential(3)} for ${expected.toExponential(3)}`;
    console.log(`    t = ${time.toPrecision(4)}: ${sizes}, error ${(100 * error).toFixed(2)}%`);
  }
  if (!passes) misses[isTold ? "warned" : "silent"].push(number);
  else if (isTold) total.falseAlarms++;
  total.runs++;
  total.seconds += seconds;
}
if (flags.case) Deno.exit();

const missed = misses.warned.length + misses.silent.length;
console.log(
  `${total.runs - missed} of ${total.runs} pass (${total.falseAlarms} with a warning), in ` +
    `${total.seconds.toFixed(0)} s of CPU time\n` +
    `missed with a warning: ${misses.warned.join(" ") || "none"}\n` +
    `missed in silence: ${misses.silent.join(" ") || "none"}` +
    (unjudged.length > 0 ? `\nnot judged: ${unjudged.join(" ")}` : ""),
);
Deno.exit(missed + unjudged.length > 0 ? 1 : 0);
