// Arrays with an entry for each cell. A file declares those that it needs, and the memory map then
// finds room for them.
import type { Model } from "../model.ts";

export type Scalar = Float64Array;
/** `vector[axis][cell]`. */
export type Vector = readonly [Scalar, Scalar, Scalar];
/** Gives a cell's numbers, which lie together. */
export type Rows = (cell: number) => Float64Array;

/** In a mirror, a polar vector changes the sign of its normal part, and an axial one of the rest. */
export interface ArrayOfKind {
  scalar: Scalar;
  polar: Vector;
  axial: Vector;
  rows: Rows;
}

export type Kind = keyof ArrayOfKind;

export interface CellArray<K extends Kind = Kind> {
  readonly name: string;
  readonly kind: K;
  readonly perSpecies?: boolean;
  /** An array that a case does not use takes no memory. */
  isUsed?(model: Model): boolean;
  /** An operator sends its halo along with the first faces of a step. */
  readonly travelsWithFaces?: boolean;
  /** The length of a row. */
  width?(model: Model): number;
}

const declared = new Map<string, CellArray>();

export function defineCellArray<K extends Kind>(
  name: string,
  kind: K,
  options: Omit<CellArray, "name" | "kind"> = {},
): CellArray<K> {
  if (declared.has(name)) throw new Error(`two cell arrays are called ${name}`);
  const array = { name, kind, ...options };
  declared.set(name, array);
  return array;
}

export function cellArraysOf(model: Model): CellArray[] {
  return [...declared.values()].filter((array) => array.isUsed?.(model) ?? true);
}

/** The numbers that the array has for each cell and species. */
export function widthOf(array: CellArray, model: Model): number {
  return array.kind === "scalar" ? 1 : array.kind === "rows" ? array.width!(model) : 3;
}

/** A table of declarations, with each array opened. */
export type Opened<Table extends Record<string, CellArray>> = {
  readonly [Name in keyof Table]: ArrayOfKind[Table[Name]["kind"]];
};
