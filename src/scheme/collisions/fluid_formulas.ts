// A species' moments in a cell, as formulas for a program. The twin is `Fluid`.
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Program, Value } from "../../kernels/cells/program.ts";
import { VARIANCE_SLOT } from "../../kernels/record.ts";
import type { Scalar } from "../memory/cell_arrays.ts";
import type { Moments } from "../memory/core_arrays.ts";
import type { SpeciesView } from "../thread_view.ts";

export type Formulas = Pick<Program, "of" | "read" | "sum">;

/** In a vacuum, and in the ringing around one, all but the density are 0. */
export interface FluidFormulas {
  density: Value;
  velocity: Value[];
  /** The mean over the axes. */
  variance: Value;
  /** 1 or 0. */
  isPresent: Value;
}

/** The density, each flux, and the integral of |v|^2 f. */
export function conservedArrays(
  { density, flux, speedSquared }: Pick<Moments, "density" | "flux" | "speedSquared">,
  dimensions: number,
): Scalar[] {
  return [density, ...flux.slice(0, dimensions), speedSquared];
}

export function readConserved(k: Formulas, { moments, unit }: SpeciesView): Value[] {
  return conservedArrays(moments, unit.length).map((array) => k.read(array));
}

export function squaredLength(k: Formulas, vector: Value[]): Value {
  return k.sum(vector.map((part) => k.of`${part} * ${part}`));
}

export function fluidOf(k: Formulas, [density, ...rest]: Value[]): FluidFormulas {
  const inverse = k.of`1 / ${density}`;
  const velocity = rest.slice(0, -1).map((flux) => k.of`${flux} * ${inverse}`);
  const variance = k.of`(${rest.at(-1)!} * ${inverse} - ${squaredLength(k, velocity)}) * ${
    1 / velocity.length
  }`;
  const isPresent = k.of`${density} > 0 ? (${variance} < 0 ? 0 : ${variance} < 1e100 ? 1 : 0) : 0`;
  const held = (value: Value): Value => k.of`${isPresent} > 0 ? ${value} : 0`;
  return { density, velocity: velocity.map(held), variance: held(variance), isPresent };
}

/** The centre and the variance of a cell's basis along an axis, in the species' units. */
export function basisAlong<Given>(
  k: OverRecord<Given>,
  { spec }: SpeciesView,
  axis: number,
): [Value, Value] {
  return spec.local
    ? [k.slot(axis), k.slot(VARIANCE_SLOT)]
    : [spec.centre[axis], spec.variance[axis]];
}

/** What collisions do to a cell. The twin is `Change`. */
export interface ChangeFormulas {
  fluid: FluidFormulas;
  exponent: Value;
  /** 1 - exp(-exponent), and its inverse; both are 0 where nothing collides. */
  lost: Value;
  perLost: Value;
  velocityGain: Value[];
  varianceGain: Value;
  energyGain: Value;
}

/** Calls the kernels that a program has prepared for. */
export type RecordWork = (record: number) => void;
