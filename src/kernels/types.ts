import type { Impulse } from "../hermite/force.ts";
import type { Movement } from "./movement.ts";

/** The arithmetic on one species' records, for one thread. Records are given by their address. */
export interface Kernels {
  readonly move: Movement;
  /** The records of the convection stencil from left to right, all in the middle one's basis. */
  readonly stencil: Float64Array | Uint32Array;
  /** After `accelerate`: the squared norm of each lane's tail, then of each lane's expansion. */
  readonly norms: Float64Array;
  /** `target`, which may be `source`, becomes the source in the basis of the record `basis`. */
  changeBasis(source: number, basis: number, target: number): void;
  /** Readies `stream`, and returns the number of parts that make up a record. */
  prepareStream(axis: number, weights: number[][]): number;
  /** Updates one part of the stencil's middle in place; its old coefficients go to `saved`. */
  stream(part: number, saved: number): void;
  /** The coefficients of `target` become those of `base` plus the change; weights are by lane. */
  addFluxes(axis: number, weights: Float64Array[][], base: number, target: number): void;
  /** The coefficients of `record` become start + share (record - start). */
  blend(start: number, record: number, share: number): void;
  /** Sets what `accelerate` leaves of each total order. */
  setFilter(factors: Float64Array): void;
  /** Applies each lane's impulse, then the filter. */
  accelerate(record: number, impulses: Impulse[]): void;
}
