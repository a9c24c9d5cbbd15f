import { settle } from "./fluid.ts";
import { sampleFrame } from "./frame.ts";
import { followDirection, startResidual, sumPatterns, turnDirection } from "./gauss.ts";
import { copyGhosts, packFaces } from "./ghosts.ts";
import { streamHll } from "./hll_convection.ts";
import { faradayAtMidpoint, guessMidpoint, improveMidpoint, judgeMidpoint } from "./implicit.ts";
import { buildInitialState } from "./initial_state.ts";
import { lorentz } from "./lorentz.ts";
import { startMagnetic } from "./maxwell.ts";
import { displace, measure } from "./measure.ts";
import { streamPolynomial } from "./polynomial_convection.ts";

/** All the work that is done tile by tile. */
export const STAGES = {
  buildInitialState,
  sumPatterns,
  startResidual,
  turnDirection,
  followDirection,
  startMagnetic,
  packFaces,
  copyGhosts,
  streamPolynomial,
  streamHll,
  settle,
  guessMidpoint,
  faradayAtMidpoint,
  improveMidpoint,
  judgeMidpoint,
  lorentz,
  displace,
  measure,
  sampleFrame,
};

export type StageName = keyof typeof STAGES;
