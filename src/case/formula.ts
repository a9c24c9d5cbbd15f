// The formulas of a checked case, as functions.
import { ravel } from "../domain/tiles.ts";
import { compileFormula } from "./formula/compile.ts";
import { bind, evaluate, type Expression, variablesIn } from "./formula/expression.ts";
import { unitValues } from "./units.ts";

/** A number, or the text of a formula. */
export type Profile = number | string;

export type ProfileFunction = (x: number, y: number, z: number, t?: number) => number;

/** What formulas need to know of their case. */
export interface Setting {
  constants: Record<string, number>;
  units?: { density: number };
  domain: { length: number[]; cells: number[]; origin?: number[] };
  fields: { frequency_ratio: number };
}

export function expressionOf(profile: Profile, c: Setting): Expression {
  if (typeof profile === "number") return profile;
  const units = c.units && unitValues(c.units.density, c.fields.frequency_ratio);
  const constants = { ...units, ...c.constants };
  // Where a constant has the name of a variable, no checked formula uses that variable.
  const isFree = (name: string): boolean => !Object.hasOwn(constants, name);
  const variables = (["t", "v_x", "v_y", "v_z"] as const).filter(isFree);
  return compileFormula(profile, { constants, dimensions: 3, variables });
}

export function dependsOnTime(profile: Profile, c: Setting): boolean {
  return variablesIn(expressionOf(profile, c)).has("t");
}

/** The value of a profile at any point and time. In a `quiet` one, `noise` is 0. */
export function compileProfile(profile: Profile, c: Setting, quiet = false): ProfileFunction {
  const expression = bind(expressionOf(profile, c), quiet ? { cell: NO_CELL } : {});
  if (typeof expression === "number") return () => expression;
  const hasNoise = variablesIn(expression).has("cell");
  return (x, y, z, t = 0) => {
    const cell = hasNoise ? cellAt(c, [x, y, z]) : 0;
    return evaluate(expression, { x, y, z, t, cell }) as number;
  };
}

/** Whether the initial state of a case is seeded with noise. */
export function hasNoise({ species, fields }: { species: object; fields: object }): boolean {
  return /\bnoise\s*\(/.test(JSON.stringify([species, fields]));
}

/** The cell in which `noise` is 0. */
export const NO_CELL = -1;

/** The number of the cell that holds a point, or of the nearest one. */
export function cellAt({ domain: { length, cells, origin } }: Setting, point: number[]): number {
  const places = cells.map((count, axis) => {
    const place = Math.floor((point[axis] - (origin?.[axis] ?? 0)) / length[axis] * count);
    return Math.max(0, Math.min(count - 1, place));
  });
  return ravel(places, cells);
}
