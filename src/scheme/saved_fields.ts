import type { Case } from "../case/types.ts";
import { hasAppliedCurrent } from "./drive/applied.ts";
import { leavesCharge, LEFT_CHARGE, POLARISATION } from "./drive/outside_charge.ts";
import type { CellArray } from "./memory/cell_arrays.ts";
import { FIELDS } from "./memory/core_arrays.ts";

/** The arrays in a checkpoint's array of fields, in the order of its columns. */
export function savedFields(c: Case): CellArray[] {
  return [
    ...[FIELDS.E, FIELDS.B, FIELDS.curlE, FIELDS.residual],
    ...hasAppliedCurrent(c) ? [POLARISATION] : [],
    ...leavesCharge(c) ? [LEFT_CHARGE] : [],
  ];
}

/** Another case's fields, cell by cell, in the columns of `c`. What it lacked is zero. */
export function inColumnsOf(c: Case, other: Case, values: Float64Array): Float64Array<ArrayBuffer> {
  const [columns, from] = [c, other].map((one) =>
    savedFields(one).flatMap(({ name, kind }) =>
      kind === "scalar" ? [name] : [0, 1, 2].map((axis) => `${name} ${axis}`)
    )
  );
  const sources = columns.map((name) => from.indexOf(name));
  return new Float64Array(values.length / from.length * columns.length).map((_, i) => {
    const source = sources[i % columns.length];
    return source < 0 ? 0 : values[Math.floor(i / columns.length) * from.length + source];
  });
}
