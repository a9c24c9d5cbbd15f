import type { SparseRow } from "../hermite/symmetric.ts";
import type { Impulse } from "../hermite/force.ts";
import { CONVECTION, type Convection } from "./convection/operator.ts";
import { CONVOLUTION, type Convolution } from "./convolution/operator.ts";
import { FORCE, type Force, spreadImpulses } from "./force/operator.ts";
import { MOVEMENT, type Movement } from "./movement.ts";
import { Context, type Operator } from "./operator.ts";
import { indicesOf, type KernelSpec } from "./record.ts";
import { ROWS, type Rows } from "./rows.ts";
import type { Kernels } from "./types.ts";

export type Opener = <Calls>(operator: Operator<Calls>, context: Context) => Calls;

/** The operators of one species behind one face. `open` makes each, on some back end. */
export class SpeciesKernels implements Kernels {
  readonly move: Movement;
  readonly stencil: Float64Array;
  readonly impulse: Float64Array;
  readonly norms: Float64Array;
  readonly series: Float64Array;
  readonly rowProducts: Float64Array;
  readonly rowAmounts: Float64Array;
  readonly #context: Context;
  readonly #open: Opener;
  readonly #opened = new Map<Operator<unknown>, unknown>();
  readonly #convection: Convection;
  readonly #convolution: Convolution;
  readonly #force: Force;
  readonly #rows: Rows;

  constructor(readonly spec: KernelSpec, memory: WebAssembly.Memory, open: Opener) {
    this.#context = new Context(spec, indicesOf(spec), memory);
    this.#open = open;
    this.move = this.operator(MOVEMENT);
    this.#convection = this.operator(CONVECTION);
    this.#convolution = this.operator(CONVOLUTION);
    this.#force = this.operator(FORCE);
    this.#rows = this.operator(ROWS);
    this.stencil = this.#convection.stencil;
    this.impulse = this.#force.impulse;
    this.norms = this.#force.norms;
    this.series = this.#convolution.series;
    this.rowProducts = this.#rows.products;
    this.rowAmounts = this.#rows.amounts;
  }

  operator<Calls>(operator: Operator<Calls>): Calls {
    if (!this.#opened.has(operator)) {
      this.#opened.set(operator, this.#open(operator, this.#context));
    }
    return this.#opened.get(operator) as Calls;
  }

  setBasis(centre: ArrayLike<number>, variance: ArrayLike<number>, anisotropic: boolean): void {
    const { symmetric } = this.#context.basis;
    const values = { centre: Array.from(centre), variance: Array.from(variance) };
    this.#context.basis = { ...values, anisotropic, symmetric };
  }

  prepareStream(axis: number, weights: number[][]): void {
    this.#convection.prepareStream(axis, weights);
  }

  stream(saved: number): void {
    this.#convection.stream(saved);
  }

  streamLine(first: number, stride: number, length: number, ghosts: number): void {
    this.#convection.streamLine(first, stride, length, ghosts);
  }

  addFluxes(axis: number, weights: Float64Array[][], base: number, target: number): void {
    this.#convection.addFluxes(axis, weights, base, target);
  }

  blend(start: number, record: number, share: number): void {
    this.move.blend(start, record, share);
  }

  convolve(source: number, target: number): void {
    this.#convolution.convolve(source, target);
  }

  changeBasis(source: number, basis: number, target: number): void {
    this.#convolution.changeBasis(source, basis, target);
  }

  setFilter(factors: Float64Array): void {
    this.#force.setFilter(factors);
  }

  accelerate(record: number, impulses: Impulse[]): void {
    spreadImpulses(impulses, this.impulse);
    this.applyImpulse(record);
  }

  applyImpulse(record: number): void {
    this.#force.applyImpulse(record);
  }

  setRows(rows: SparseRow[]): void {
    this.#rows.set(rows);
  }

  dotRows(record: number, first: number, count: number): void {
    this.#rows.dot(record, first, count);
  }

  addRows(record: number, first: number, count: number): void {
    this.#rows.add(record, first, count);
  }
}
