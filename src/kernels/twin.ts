import { changeBasis, type HermiteBasis } from "../hermite/basis.ts";
import { convectionChange, type StencilWeights } from "../hermite/convection.ts";
import { accelerate, type Impulse, squaredNorms } from "../hermite/force.ts";
import { Indices } from "../hermite/indices.ts";
import type { Movement } from "./movement.ts";
import { BASIS_SLOTS, type KernelSpec, VARIANCE_SLOT } from "./record.ts";
import type { Kernels } from "./types.ts";

const LANES = [0, 1];

/** The kernels in plain TypeScript, a cell at a time: the oracle of tests, the baseline of speed. */
export class TwinKernels implements Kernels {
  readonly stencil: Float64Array;
  readonly norms = new Float64Array(4);
  readonly #indices: Indices;
  readonly #heap: Float64Array;
  #filter: Float64Array;
  #axis = 0;
  #weights: StencilWeights = [];

  constructor(readonly spec: KernelSpec, memory: WebAssembly.Memory, readonly move: Movement) {
    this.stencil = new Float64Array(2 * spec.reach + 1);
    this.#indices = new Indices(spec.order, spec.dimensions);
    this.#heap = new Float64Array(memory.buffer);
    this.#filter = new Float64Array(spec.order + 1).fill(1);
  }

  changeBasis(source: number, basis: number, target: number): void {
    for (const lane of LANES) {
      const [from, to] = [this.#basis(source, lane), this.#basis(basis, lane)];
      this.#write(target, lane, changeBasis(this.#indices, this.#read(source, lane), from, to));
    }
    this.#heap.copyWithin(target / 8, basis / 8, basis / 8 + 2 * BASIS_SLOTS);
  }

  prepareStream(axis: number, weights: number[][]): number {
    this.#axis = axis;
    this.#weights = weights;
    return 1;
  }

  stream(_part: number, saved: number): void {
    const middle = this.stencil[this.spec.reach];
    for (const lane of LANES) {
      const old = this.#read(middle, lane);
      this.#write(middle, lane, this.#convect(lane, this.#axis, this.#weights, old));
      this.#write(saved, lane, old);
    }
  }

  addFluxes(axis: number, weights: Float64Array[][], base: number, target: number): void {
    for (const lane of LANES) {
      this.#write(target, lane, this.#convect(lane, axis, weights[lane], this.#read(base, lane)));
    }
  }

  blend(start: number, record: number, share: number): void {
    for (const lane of LANES) {
      const [old, f] = [this.#read(start, lane), this.#read(record, lane)];
      for (let i = 0; i < f.length; i++) f[i] = old[i] + share * (f[i] - old[i]);
      this.#write(record, lane, f);
    }
  }

  setFilter(factors: Float64Array): void {
    this.#filter = factors;
  }

  accelerate(record: number, impulses: Impulse[]): void {
    for (const lane of LANES) {
      const basis = this.#basis(record, lane);
      const f = accelerate(this.#indices, this.#read(record, lane), basis, impulses[lane]);
      for (let i = 0; i < f.length; i++) f[i] *= this.#filter[this.#indices.totalOrder[i]];
      this.#write(record, lane, f);
      const { tail, all } = squaredNorms(this.#indices, f, basis);
      this.norms[lane] = tail;
      this.norms[2 + lane] = all;
    }
  }

  #convect(lane: number, axis: number, weights: StencilWeights, base: Float64Array): Float64Array {
    const cells = [...this.stencil].map((record) => this.#read(record, lane));
    const basis = this.#basis(this.stencil[this.spec.reach], lane);
    const f = convectionChange(this.#indices, cells, basis, axis, weights);
    for (let i = 0; i < f.length; i++) f[i] += base[i];
    return f;
  }

  #basis(record: number, lane: number): HermiteBasis {
    if (!this.spec.local) return this.spec;
    const slot = (index: number): number => this.#heap[record / 8 + 2 * index + lane];
    return {
      centre: this.spec.centre.map((_, axis) => slot(axis)),
      variance: this.spec.centre.map(() => slot(VARIANCE_SLOT)),
    };
  }

  #read(record: number, lane: number): Float64Array {
    const f = new Float64Array(this.#indices.count);
    const first = record / 8 + 2 * BASIS_SLOTS + lane;
    for (let i = 0; i < f.length; i++) f[i] = this.#heap[first + 2 * i];
    return f;
  }

  #write(record: number, lane: number, f: Float64Array): void {
    const first = record / 8 + 2 * BASIS_SLOTS + lane;
    for (let i = 0; i < f.length; i++) this.#heap[first + 2 * i] = f[i];
  }
}
