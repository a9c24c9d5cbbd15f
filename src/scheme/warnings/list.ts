// The reasons not to trust a run that are looked for in every step.
import type { Report } from "../diagnostics/diagnostic.ts";
import { mostStreamingParts } from "../time_step.ts";
import { brokenGaussLaw, coarseGrid, negativeDensity } from "./grid.ts";
import { croppedMarginal } from "./marginal.ts";
import { fullTail, narrowTrapping } from "./velocity_space.ts";
import { percent, type Warning } from "./warning.ts";

/** As a share of the initial energy. */
const LARGEST_BACKGROUND_WORK = 0.01;

const outgrownStep: Warning = ({ model, carried, dt }) => {
  if (
    model.case.time.step === undefined || dt * carried.crossing_rate <= mostStreamingParts(model)
  ) return;
  return {
    kind: "step",
    reason: "the plasma has become too fast for the fixed step",
    mend: `time.step = ${Number((0.5 / carried.crossing_rate).toPrecision(2))}`,
  };
};

const drivingBackground: Warning = ({ model, carried }) => {
  const share = Math.abs(carried.background_work ?? 0) / carried.initial_energy;
  if (!(share > LARGEST_BACKGROUND_WORK)) return;
  return {
    kind: "background_work",
    reason: `cancel_mean_current holds the initial current, and has so driven the plasma with ${
      percent(share)
    } of its energy`,
    mend: model.maxwell === "none"
      ? 'fields.model = "poisson"'
      : "fields.cancel_mean_current = false",
  };
};

const WARNINGS: Warning[] = [
  fullTail,
  narrowTrapping,
  negativeDensity,
  coarseGrid,
  brokenGaussLaw,
  outgrownStep,
  drivingBackground,
  croppedMarginal,
];

/** Those that this step has added. `carried` notes the kinds already given. */
export function newWarnings(report: Report): string[] {
  const { carried, time } = report;
  const texts: string[] = [];
  for (const warning of WARNINGS) {
    const found = warning(report);
    if (!found) continue;
    for (const { kind, reason, mend } of Array.isArray(found) ? found : [found]) {
      if (carried[`warned_${kind}`]) continue;
      carried[`warned_${kind}`] = 1;
      texts.push(`at t = ${Number(time.toPrecision(4))} ${reason}; set ${mend}`);
    }
  }
  return texts;
}
