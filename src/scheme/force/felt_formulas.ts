// What a species feels in a cell, as formulas for a program. The twin is `FeltFields`.
import type { Program, Value } from "../../kernels/cells/program.ts";
import { ACCELERATION, APPLIED_B, hasAppliedB, isPushed } from "../drive/applied.ts";
import type { Vector } from "../memory/cell_arrays.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";
import { feltBy } from "./felt_fields.ts";

export interface Step {
  dt: number;
}

export interface Felt {
  /** Half the step times the acceleration that a unit field gives the species. */
  alpha: Value;
  E: Value[];
  B: Value[];
  density: Value;
  /** The flux in the middle of the step: j = j0 + alpha (n E + j x B). */
  flux: Value[];
}

type Formulas = Pick<Program<Step>, "of" | "read" | "given">;

export function dot(k: Formulas, a: Value[], b: Value[]): Value {
  return k.of`${a[0]} * ${b[0]} + ${a[1]} * ${b[1]} + ${a[2]} * ${b[2]}`;
}

/** One formula for each axis, given that axis and the two that follow it in turn. */
export function cyclic(formula: (d: number, next: number, last: number) => Value): Value[] {
  return [0, 1, 2].map((d) => formula(d, (d + 1) % 3, (d + 2) % 3));
}

/** The B that every charged species feels. */
export function feltMagnetic(k: Formulas, { model, memory, fields }: ThreadView): Value[] {
  const applied = hasAppliedB(model.case) && memory.open(APPLIED_B);
  return fields.midB.map((own, d) =>
    applied ? k.of`${k.read(own)} + ${k.read(applied[d])}` : k.read(own)
  );
}

/** `own` is the plasma's own electric field. */
export function feltFormulas(
  k: Formulas,
  view: ThreadView,
  species: SpeciesView,
  own: Vector,
): Felt {
  const { moments, charge, index } = species;
  const felt = feltBy(view, species);
  const alpha = k.given(({ dt }) => felt.setStep(dt).alpha);
  const B = charge === 0 ? [0, 0, 0] : feltMagnetic(k, view);
  const E = own.map((field, d) => {
    const value = charge === 0 ? 0 : k.read(field);
    if (!isPushed(view.model.case)) return value;
    const acceleration = k.read(view.memory.open(ACCELERATION, index)[d]);
    return k.of`${value} + ${felt.fieldPerAcceleration} * ${acceleration}`;
  });
  const density = k.read(moments.density);
  const kick = k.of`${alpha} * ${density}`;
  const j = moments.flux.map((flux, d) => k.of`${k.read(flux)} + ${kick} * ${E[d]}`);
  const b = B.map((value) => k.of`${alpha} * ${value}`);
  const along = dot(k, j, b);
  const scale = k.of`1 / (1 + ${b[0]} * ${b[0]} + ${b[1]} * ${b[1]} + ${b[2]} * ${b[2]})`;
  const flux = cyclic((x, y, z) =>
    k.of`${scale} * (${j[x]} + ${j[y]} * ${b[z]} - ${j[z]} * ${b[y]} + ${along} * ${b[x]})`
  );
  return { alpha, E, B, density, flux };
}
