// The survey of random plasmas, summed up. ../survey/main.ts shows each plasma.
import type { Check } from "../check.ts";
import { type Claim, percent } from "../claim.ts";
import { drawPlasma } from "../survey/draw.ts";
import { judgeLinear, judgeSaturation, TOLERANCE, type Verdict } from "../survey/judge.ts";
import { type Plan, planTrials } from "../survey/plan.ts";

const PLASMAS = 200;
const SEED = 1;

type Verdicts = Map<number, Verdict>;

async function survey(judge: (plan: Plan) => Promise<Verdict> | undefined): Promise<Verdicts> {
  const verdicts: Verdicts = new Map();
  for (let number = 1; number <= PLASMAS; number++) {
    const verdict = await judge(planTrials(drawPlasma(SEED, number)));
    if (verdict) verdicts.set(number, verdict);
  }
  return verdicts;
}

/** At most the share `limit` of the plasmas are at fault. */
function rarely(
  claim: string,
  verdicts: Verdicts,
  limit: number,
  isAtFault: (verdict: Verdict) => boolean,
): Claim {
  const faults = [...verdicts].filter(([_, verdict]) => isAtFault(verdict)).map(([n]) => n);
  const which = faults.length > 0 && faults.length <= 12 ? ` (${faults.join(", ")})` : "";
  return {
    claim,
    tolerance: limit > 0 ? `≤ ${percent(limit)}` : "none",
    measured: `${faults.length} of ${verdicts.size}${which}`,
    holds: verdicts.size > 0 && faults.length <= limit * verdicts.size,
  };
}

const isTold = ({ failed, warnings }: Verdict): boolean => failed || warnings.length > 0;

export const CHECKS: Record<string, Check> = {
  async "survey-linear"() {
    const verdicts = await survey(({ linear }) => judgeLinear(linear));
    return [
      rarely(`Off by over ${percent(TOLERANCE)} of the envelope`, verdicts, 0.05, (v) => !v.passes),
      rarely("Off without a warning", verdicts, 0, (v) => !v.passes && !isTold(v)),
      rarely("Right, but with a warning", verdicts, 0.1, (v) => v.passes && isTold(v)),
    ];
  },
  async "survey-saturation"() {
    const verdicts = await survey(({ saturation }) => saturation && judgeSaturation(saturation));
    return [rarely("Unstable, and not run through saturation", verdicts, 0, (v) => !v.passes)];
  },
};
