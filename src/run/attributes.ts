import { unitScales } from "../case/units.ts";
import { FORMAT_VERSION } from "../store/format.ts";
import type { Attributes } from "../store/types.ts";
import { VERSION } from "../version.ts";
import { changedSettings } from "./resumed_case.ts";
import type { Plan } from "./types.ts";

/** The root attributes of a run that is about to start, or to go on from a checkpoint's. */
export function openingAttributes(plan: Plan, saved?: Attributes): Attributes {
  const { case: c, epoch, origin } = plan;
  const framesDue = plan.framesDue.filter((time) => time > (saved?.progress.time ?? 0));
  const fresh: Attributes = {
    format_version: FORMAT_VERSION,
    larmor_version: VERSION,
    epoch,
    status: "running",
    case: c,
    ...c.units && { unit_scales: unitScales(c.units.density, c.fields.frequency_ratio) },
    warnings: [],
    changes: [],
    progress: { step: 0, time: origin?.time ?? 0, frames: 0 },
    errors: { mass_error: 0, energy_error: 0, gauss_error: 0, div_b_error: 0 },
    ...framesDue.length > 0 ? { frames_due: framesDue } : {},
    ...origin && { origin },
  };
  if (!saved) return fresh;
  const { step, time } = saved.progress;
  const changes = changedSettings(saved.case, c).map((change) => ({ time, ...change }));
  return {
    ...fresh,
    warnings: [...saved.warnings],
    changes: [...saved.changes, ...changes],
    progress: { ...saved.progress },
    errors: { ...saved.errors },
    checkpoint: { step, time },
  };
}
