// `deno task validate [CHECK]…` prints each claim as a row of Markdown, and fails on a miss.
import type { Check, Claim } from "./claim.ts";
import { EXACT_CHECKS } from "./exact_solutions.ts";
import { PLASMA_CHECKS } from "./other_plasmas.ts";
import { PAPER_CHECKS } from "./paper_scheme.ts";
import { SHIPPED_CHECKS } from "./shipped_cases.ts";

const GROUPS: Record<string, Record<string, Check>> = {
  "Exact solutions and orders": EXACT_CHECKS,
  "The default method on the shipped cases": SHIPPED_CHECKS,
  "The defaults on other plasmas": PLASMA_CHECKS,
  "The paper's scheme": PAPER_CHECKS,
};

const known = Object.values(GROUPS).flatMap(Object.keys);
const unknown = Deno.args.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`there is no check "${unknown}"; the checks are ${known.join(", ")}`);
  Deno.exit(2);
}

const claims: Claim[] = [];
for (const [title, checks] of Object.entries(GROUPS)) {
  const chosen = Object.keys(checks).filter((name) =>
    Deno.args.length === 0 || Deno.args.includes(name)
  );
  if (chosen.length === 0) continue;
  console.log(
    `## ${title}\n\n| Claim | Tolerance | Measured | Result |\n| --- | --- | --- | --- |`,
  );
  for (const name of chosen) {
    const found = await checks[name]().catch((error: Error): Claim[] => [
      { claim: name, tolerance: "runs", measured: error.message, holds: false },
    ]);
    for (const { claim, tolerance, measured, holds } of found) {
      console.log(`| ${claim} | ${tolerance} | ${measured} | ${holds ? "met" : "**missed**"} |`);
    }
    claims.push(...found);
  }
  console.log();
}
const missed = claims.filter(({ holds }) => !holds).length;
console.log(`${claims.length - missed} claims met, ${missed} missed`);
Deno.exit(missed > 0 ? 1 : 0);
