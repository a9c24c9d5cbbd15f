// An operator is a group of kernels with a workspace of its own, and their plain twin.
import type { HermiteBasis } from "../hermite/basis.ts";
import type { Indices } from "../hermite/indices.ts";
import type { Call, Kernel } from "./language/syntax.ts";
import { type Arena, BASIS_SLOTS, type KernelSpec, lanesOf, VARIANCE_SLOT } from "./record.ts";

/** The basis that all cells share, unless they are local. */
export interface SharedBasis {
  centre: number[];
  variance: number[];
  anisotropic: boolean;
  symmetric: boolean;
}

/** What the operators of one species on one thread have in common. */
export class Context {
  readonly lanes: number;
  /** All of the memory; an address divided by 8 is a place in it. */
  readonly heap: Float64Array;
  /** `Kernels.setBasis` puts a new object here, so tables can tell when they are out of date. */
  basis: SharedBasis;

  constructor(readonly spec: KernelSpec, readonly indices: Indices, memory: WebAssembly.Memory) {
    const { centre, variance, anisotropic, symmetric = false } = spec;
    this.lanes = lanesOf(spec);
    this.heap = new Float64Array(memory.buffer);
    this.basis = { centre, variance, anisotropic, symmetric };
  }

  /** A copy of one cell's coefficients. */
  read(record: number, lane: number): Float64Array {
    const { heap, lanes } = this;
    const f = new Float64Array(this.indices.count);
    const first = record / 8 + lanes * BASIS_SLOTS + lane;
    for (let i = 0; i < f.length; i++) f[i] = heap[first + lanes * i];
    return f;
  }

  write(record: number, lane: number, f: Float64Array): void {
    const { heap, lanes } = this;
    const first = record / 8 + lanes * BASIS_SLOTS + lane;
    for (let i = 0; i < f.length; i++) heap[first + lanes * i] = f[i];
  }

  /** The basis of one cell. */
  basisOf(record: number, lane: number): HermiteBasis {
    if (!this.spec.local) return this.basis;
    const slot = (index: number): number => this.heap[record / 8 + this.lanes * index + lane];
    return {
      centre: this.spec.centre.map((_, axis) => slot(axis)),
      variance: this.spec.centre.map(() => slot(VARIANCE_SLOT)),
    };
  }
}

/** Compiles kernels for the workspace at the address `work`. */
export type Loader = (
  kernels: Kernel[],
  lanes: number,
  memory: WebAssembly.Memory,
  work: number,
) => Call[];

/** One operator's workspace on one thread. It starts as zeros. Offsets count from its start. */
export class Workspace {
  constructor(
    readonly buffer: ArrayBufferLike,
    readonly address: number,
    /** Compiles kernels whose `Builder.at` points into this workspace. */
    readonly load: (...kernels: Kernel[]) => Call[],
  ) {}

  doubles(offset: number, length: number): Float64Array {
    return new Float64Array(this.buffer, this.address + offset, length);
  }

  words(offset: number, length: number): Uint32Array {
    return new Uint32Array(this.buffer, this.address + offset, length);
  }

  /** Writes `length` vectors, each with the same number in all its lanes. */
  tabulate(offset: number, length: number, lanes: number, value: (n: number) => number): void {
    const table = this.doubles(offset, length * lanes);
    for (let n = 0; n < length; n++) table.fill(value(n), n * lanes, (n + 1) * lanes);
  }
}

/** `Calls` is what the scheme calls; `Offsets` says what lies where in the workspace. */
export interface Operator<Calls, Offsets = unknown> {
  name: string;
  /** Lays out the workspace. What has a fixed size goes first, so that more runs share a build. */
  plan(spec: KernelSpec, arena: Arena): Offsets;
  /** Fills the tables and loads the kernels, on any back end. */
  open(context: Context, workspace: Workspace, at: Offsets): Calls;
  /** The same calls in plain TypeScript, a cell at a time. What cell programs read must lie in the workspace. */
  twin(context: Context, workspace: Workspace, at: Offsets): Calls;
}
