// Dougherty's operator in the symmetric basis. The cell's own Maxwellian is changed exactly, and only
// the rest diffuses. So the errors of the truncation and of the steps vanish with that rest.
import { emptyDiffusion, FULL_RELAXATION, planDiffusion } from "../../hermite/diffusion.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { VELOCITY_DIFFUSION } from "../../kernels/relaxation/diffusion.ts";
import type { SpeciesView } from "../thread_view.ts";
import type { ChangeFormulas, RecordWork } from "./fluid_formulas.ts";
import { finestVariance, heldVelocity, MaxwellianAdder } from "./maxwellians.ts";

/** The vectors from which the steps are chosen; `norm` is the Maxwellian's, squared. */
const PLAN = { exponent: 0, pace: 1, stiffness: 2, norm: 3, drift: 4, variance: 7, count: 10 };

export function describeDiffusion(
  k: OverRecord,
  species: SpeciesView,
  change: ChangeFormulas,
): RecordWork {
  const { kernels, records, records: { lanes }, unit: { length: dimensions } } = species;
  const { fluid: { density, velocity, variance }, exponent, velocityGain, varianceGain } = change;
  const [before, after] = ["before", "after"].map((name) => new MaxwellianAdder(species, name));
  const colliding = k.of`${exponent} > 0 ? ${density} : 0`;
  const keep = k.of`${exponent} < ${FULL_RELAXATION} ? 1 : 0`;
  before.describe(k, keep, k.of`-${keep} * ${colliding}`, {
    velocity,
    variance: velocity.map(() => variance),
  });
  after.describe(k, 1, colliding, {
    velocity: velocity.map((own, d) => k.of`${own} + ${velocityGain[d]}`),
    variance: velocity.map(() => k.of`${variance} + ${varianceGain}`),
  });
  const plan = records.vectors("diffusion plan", PLAN.count);
  k.setByLane(plan, PLAN.exponent, k.of`${keep} * ${exponent}`);
  describePlan(k, species, change, plan);

  const own = kernels.operator(VELOCITY_DIFFUSION);
  const diffusions = Array.from({ length: lanes }, emptyDiffusion);
  const diffuse = (record: number): void => {
    const rests = own.squaredNorms(record);
    for (let lane = 0; lane < lanes; lane++) {
      const diffusion = diffusions[lane];
      for (let axis = 0; axis < dimensions; axis++) {
        diffusion.drift[axis] = plan[(PLAN.drift + axis) * lanes + lane];
        diffusion.variance[axis] = plan[(PLAN.variance + axis) * lanes + lane];
      }
      planDiffusion(
        diffusion,
        plan[PLAN.exponent * lanes + lane],
        plan[PLAN.pace * lanes + lane],
        Math.sqrt(rests[lane] / plan[PLAN.norm * lanes + lane]),
        plan[PLAN.stiffness * lanes + lane],
      );
    }
    own.diffuse(record, diffusions);
  };
  return (record) => {
    before.add(record);
    let isNeeded = false;
    for (let lane = 0; lane < lanes; lane++) isNeeded ||= plan[PLAN.exponent * lanes + lane] > 0;
    if (isNeeded) diffuse(record);
    after.add(record);
  };
}

/** The fixed velocity and variance towards which the operator would have to drag, to make this change. */
function describePlan(
  k: OverRecord,
  species: SpeciesView,
  change: ChangeFormulas,
  plan: Float64Array,
): void {
  const { fluid, lost, perLost, velocityGain, varianceGain } = change;
  const aim = k.of`${fluid.variance} + ${varianceGain} * ${perLost} / (2 - ${lost})`;
  let [pace, stiffness, norm]: Value[] = [1, 1, k.of`${fluid.density} * ${fluid.density}`];
  species.shape.variance.forEach((variance, axis) => {
    const [width, finest] = [Math.sqrt(variance), finestVariance(species, axis)];
    const own = k.of`max(${finest}, ${fluid.variance})`;
    const drag = k.of`${velocityGain[axis]} * ${perLost}`;
    const held = heldVelocity(k, species, axis, fluid.velocity[axis]);
    k.setByLane(
      plan,
      PLAN.drift + axis,
      k.of`(${held} + ${drag} - ${species.shape.centre[axis]}) / ${width}`,
    );
    k.setByLane(plan, PLAN.variance + axis, k.of`max(${finest}, ${aim}) / ${variance}`);
    pace = k.of`max(${pace}, max(abs(${drag}) / sqrt(${own}), ${aim} / ${own}))`;
    stiffness = k.of`max(${stiffness}, ${own} / ${finest})`;
    norm = k.of`${norm} * ${width} / sqrt(${4 * Math.PI} * ${own})`;
  });
  k.setByLane(plan, PLAN.pace, pace);
  k.setByLane(plan, PLAN.stiffness, stiffness);
  k.setByLane(plan, PLAN.norm, norm);
}
