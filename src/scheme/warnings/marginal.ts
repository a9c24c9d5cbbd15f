import { speciesKey } from "../../case/settings.ts";
import { AXES, marginalAxes, velocityGrid } from "../diagnostics/frame_columns.ts";
import { AT_ENDS, COVERED, isCoverDue } from "../diagnostics/marginal_cover.ts";
import { PARTICLES } from "../diagnostics/moments.ts";
import { type Doubt, percent, type Warning } from "./warning.ts";

const LARGEST_MISS = 0.002;

/** A marginal whose velocities leave out part of the species, or lie too far apart for it. */
export const croppedMarginal: Warning = (report) => {
  const { model, totals } = report;
  if (!isCoverDue(model, report)) return;
  const axes = marginalAxes(model.case);
  return model.species.flatMap(({ name, shape }, s) =>
    axes.flatMap((axis, i): Doubt[] => {
      const [at, particles] = [s * axes.length + i, totals.sum(PARTICLES, s)];
      const miss = 1 - totals.sum(COVERED, at) / particles;
      if (!(particles > 0 && Math.abs(miss) > LARGEST_MISS)) return [];
      const velocities = velocityGrid(model.case, s, axis);
      const [low, high] = [velocities[0], velocities[velocities.length - 1]];
      // The basis holds nothing finer than this, so closer points cannot be what is wrong.
      const finest = Math.PI * Math.sqrt(shape.variance[axis] / shape.orders[axis]);
      const isCut = velocities[1] - low < finest ||
        (miss > 0 && totals.sum(AT_ENDS, at) > 0.01 * miss * particles);
      const wider = [1.5 * low - high / 2, 1.5 * high - low / 2].map((v) =>
        Number(v.toPrecision(3))
      );
      const species = speciesKey(model, s).slice("species.".length);
      return [{
        kind: `marginal_${s}_${axis}`,
        reason:
          `the frames' marginal_${AXES[axis]} is ${percent(Math.abs(miss))} off the number of ` +
          `species "${name}", which leaves the run itself as it is`,
        mend: isCut
          ? `output.velocity_range${species === name ? `.${name}` : ""} = [${wider.join(", ")}]`
          : `output.velocity_points = ${2 * velocities.length}`,
      }];
    })
  );
};
