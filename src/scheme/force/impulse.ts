// The impulse, about the centre of the basis, whose exact flow is the midpoint rule's map.
import type { PatchTile } from "../../domain/patch.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { IMPULSE } from "../../kernels/force/operator.ts";
import type { Scalar } from "../memory/cell_arrays.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";
import { feltBy } from "./felt_fields.ts";
import { dot, type Felt, feltMagnetic, type Step } from "./felt_formulas.ts";

/** Four Taylor terms amplify nothing up to a phase of 2.8. */
const LARGEST_PHASE = 2;
const MOST_SUBSTEPS = 100;

function isPapers({ model }: ThreadView, { spec }: SpeciesView): boolean {
  return model.isFirstOrder && spec.local;
}

/**
 * The midpoint rule turns by 2 atan(angle / 2), about the same drift as the true motion. This gives
 * a function that leaves the ratio of the two angles in `slowing`.
 */
export function slowingFinder(
  view: ThreadView,
  species: SpeciesView,
  slowing: Scalar,
): (tile: PatchTile, step: Step) => void {
  const findAngles = view.memory.kernels.overCells<Step>(`angles ${species.index}`, (k) => {
    const kick = k.given(({ dt }) => 2 * feltBy(view, species).setStep(dt).alpha);
    const turning = feltMagnetic(k, view).map((B) => k.of`${kick} * ${B}`);
    k.write(slowing, k.of`sqrt(${dot(k, turning, turning)})`);
  });
  return (tile, step) => {
    const { firstCell, endCell } = tile;
    if (isPapers(view, species) || species.charge === 0) {
      return void slowing.fill(1, firstCell, endCell);
    }
    findAngles(tile, step);
    for (let cell = firstCell; cell < endCell; cell++) {
      const angle = slowing[cell];
      slowing[cell] = angle < 1e-8 ? 1 : 2 * Math.atan(angle / 2) / angle;
    }
  };
}

/** Hands the impulse to the species' kernels. */
export function setImpulse(
  k: OverRecord<Step>,
  view: ThreadView,
  species: SpeciesView,
  { alpha, E, B }: Felt,
  slowing: Value,
): void {
  const { spec, unit, anisotropy, pushPhase, kernels } = species;
  const [pushing, turning] = [E, B].map((field) =>
    field.map((value) => k.of`2 * ${alpha} * ${value}`)
  );
  const squared = dot(k, turning, turning);
  const along = k.of`${slowing} == 1 ? 0 : (1 - ${slowing}) / ${squared} * ${
    dot(k, pushing, turning)
  }`;
  let phase = k.of`${spec.order} * sqrt(${squared}) * ${anisotropy}`;
  const parts = new Map<number, Value>();
  unit.forEach((size, d) => {
    let push = k.of`(${slowing} * ${pushing[d]} + ${along} * ${turning[d]}) * ${1 / size}`;
    unit.forEach((other, l) => {
      if (l === d) return;
      const sign = l === d + 1 || l === d - 2 ? 1 : -1;
      const turn = k.of`${slowing} * ${turning[3 - d - l]} * ${sign * other / size}`;
      parts.set(IMPULSE.turn + 3 * d + l, turn);
      push = k.of`${push} + ${turn} * ${spec.centre[l]}`;
    });
    // A local basis takes the push by moving.
    parts.set(IMPULSE.push + d, spec.local ? 0 : push);
    if (!spec.local) phase = k.of`${phase} + abs(${push}) * ${pushPhase[d]}`;
  });

  // `phase` bounds how far the top order moves. The series is as short as that allows.
  const terms = isPapers(view, species) ? 1 : k.of`${phase} < 0.05 ? 2 : ${phase} < 0.7 ? 3 : 4`;
  const needed = k.of`${phase} * ${1 / LARGEST_PHASE}`;
  const ceiling = k.of`trunc(${needed}) + (trunc(${needed}) < ${needed} ? 1 : 0)`;
  const substeps = isPapers(view, species)
    ? 1
    : k.of`${needed} > 1 ? min(${ceiling}, ${MOST_SUBSTEPS}) : 1`;
  k.setByLane(kernels.impulse, IMPULSE.terms, k.of`${phase} == 0 ? 0 : ${terms}`);
  k.setByLane(kernels.impulse, IMPULSE.substeps, substeps);
  // A longer series would amplify. The moments are mended all the same, and the range then widens.
  const most = MOST_SUBSTEPS * LARGEST_PHASE;
  const share = spec.symmetric && k.of`${phase} > ${most} ? ${most} / ${phase} : 1`;
  for (const [index, value] of parts) {
    k.setByLane(kernels.impulse, index, share ? k.of`${share} * ${value}` : value);
  }
}
