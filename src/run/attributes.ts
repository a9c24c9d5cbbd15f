import type { ResolvedCase } from "../case/types.ts";
import { FORMAT_VERSION } from "../store/metadata.ts";
import type { Attributes } from "../store/types.ts";
import { VERSION } from "../version.ts";
import { changedSettings } from "./resumed_case.ts";

/** The root attributes of a run that is about to start, or to go on from a checkpoint's. */
export function openingAttributes(c: ResolvedCase, epoch: number, saved?: Attributes): Attributes {
  const fresh: Attributes = {
    format_version: FORMAT_VERSION,
    larmor_version: VERSION,
    epoch,
    status: "running",
    case: c,
    warnings: [],
    changes: [],
    progress: { step: 0, time: 0, frames: 0 },
    errors: { mass_error: 0, energy_error: 0, gauss_error: 0, div_b_error: 0 },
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
