// `deno task validate [CHECK or FILE]…` prints each claim as a row of Markdown, and fails on a miss.
import process from "node:process";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { parseCount } from "../src/cli/options.ts";
import { type Check, type Findings, runCheck } from "./check.ts";
import { type Contents, heading, rewritePage, rowsOf } from "./table.ts";

/** The files in checks/, each of which exports `CHECKS`, with the titles of their tables. */
const FILES: Record<string, string> = {
  exact_solutions: "Exact solutions and orders",
  shipped_cases: "The default method on the shipped cases",
  other_plasmas: "The defaults on other plasmas",
  far_from_maxwellian: "Far from a Maxwellian",
  linear_waves: "Small waves on halos, beams and gyration",
  survey: "The survey of random plasmas",
  collisions: "Collisions",
  drives: "Drives, formulas and units",
  walls: "Walls and open sides",
  sheaths_and_shocks: "Sheaths and shocks",
  diagnostics: "Diagnostics",
  paper_scheme: "The paper's scheme",
};

const PAGE = fileURLToPath(new URL("../docs/validation.md", import.meta.url));

const command = new Command("deno task validate")
  .argument("[names...]", "checks, or files in validation/checks (default: all)")
  .option("--jobs <n>", "checks to run at once", parseCount, navigator.hardwareConcurrency)
  .option("--write", "put the rows of these checks into docs/validation.md")
  .option("--json", "run one check in this process, and print its findings")
  .parse(Deno.args, { from: "user" });
const flags = command.opts<{ jobs: number; write?: boolean; json?: boolean }>();

const checks: { name: string; file: string; check: Check }[] = [];
for (const file of Object.keys(FILES)) {
  const { CHECKS }: { CHECKS: Record<string, Check> } = await import(`./checks/${file}.ts`);
  checks.push(...Object.entries(CHECKS).map(([name, check]) => ({ name, file, check })));
}
const known = checks.map(({ name }) => name);
const twice = known.find((name, i) => known.indexOf(name) < i);
if (twice !== undefined) command.error(`two checks are called "${twice}"; rename one`);
const unknown = command.args.find((name) => !known.includes(name) && !Object.hasOwn(FILES, name));
if (unknown !== undefined) {
  command.error(`there is no check "${unknown}"; the checks are ${known.join(", ")}`, {
    exitCode: 2,
  });
}
const chosen = checks.filter(({ name, file }) =>
  command.args.length === 0 || command.args.includes(name) || command.args.includes(file)
);

if (flags.json) {
  const findings = await runCheck(checks[known.indexOf(command.args[0])].check);
  const { user, system } = process.cpuUsage();
  console.log(JSON.stringify({ ...findings, seconds: (user + system) / 1e6 }));
  Deno.exit();
}

/** A process of its own gives a check one core, and a crash ends no other. */
async function runApart(name: string): Promise<Findings & { seconds: number }> {
  const { success, code, stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", fileURLToPath(import.meta.url), "--json", name],
    stderr: "inherit",
  }).output();
  if (success) return JSON.parse(new TextDecoder().decode(stdout).trim().split("\n").at(-1)!);
  const claim = { claim: "The check", tolerance: "runs", measured: `exit ${code}`, holds: false };
  return { claims: [claim], errors: {}, warnings: [], seconds: 0 };
}

const pending = chosen.map(() => Promise.withResolvers<Findings & { seconds: number }>());
let next = 0;
for (let job = 0; job < flags.jobs; job++) {
  (async (): Promise<void> => {
    for (let i = next++; i < chosen.length; i = next++) {
      pending[i].resolve(await runApart(chosen[i].name));
    }
  })();
}

const rows = new Map<string, string[]>();
const total = { met: 0, missed: 0, seconds: 0 };
for (const [i, { name, file }] of chosen.entries()) {
  if (file !== chosen[i - 1]?.file) console.log(["", ...heading(FILES[file])].join("\n"));
  const findings = await pending[i].promise;
  rows.set(name, rowsOf(name, findings));
  console.log(rows.get(name)!.join("\n"));
  for (const { holds } of findings.claims) total[holds ? "met" : "missed"]++;
  total.seconds += findings.seconds;
}
console.log(
  `\n${total.met} claims met, ${total.missed} missed, in ${total.seconds.toFixed(0)} s of CPU time`,
);

if (flags.write) {
  const contents: Contents = Object.entries(FILES).map(([file, title]) => [
    title,
    checks.filter((check) => check.file === file).map(({ name }) => name),
  ]);
  await Deno.writeTextFile(PAGE, rewritePage(await Deno.readTextFile(PAGE), contents, rows));
  await new Deno.Command(Deno.execPath(), { args: ["fmt", "--quiet", PAGE] }).output();
}
Deno.exit(total.missed > 0 ? 1 : 0);
