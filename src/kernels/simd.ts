import { normalisation } from "../hermite/basis.ts";
import { type Impulse, tailStart } from "../hermite/force.ts";
import { Indices } from "../hermite/indices.ts";
import { convolveKernel, rotationTable, seriesKernel } from "./change_basis.ts";
import { hllKernel, polynomialKernel, polynomialParameters, writeChains } from "./convection.ts";
import { cubeCopyKernels, FORCE_PARAMETER, forceTermKernel, leaveCubeKernel } from "./force.ts";
import { type Movement, movementKernels } from "./movement.ts";
import { type KernelSpec, recordSlots } from "./record.ts";
import type { Kernels } from "./types.ts";
import { assemble, type FunctionCode, isWide } from "./wasm/encoding.ts";
import { VECTOR_BYTES } from "./wasm/vector.ts";
import { type Target, type Workspace, workspace } from "./workspace.ts";

function writeKernels(target: Target): FunctionCode[] {
  const { spec } = target;
  const convection = spec.convection === "hll" ? hllKernel : polynomialKernel;
  return [
    ...movementKernels(target),
    ...(spec.local ? [seriesKernel(target), convolveKernel(target)] : []),
    ...Array.from({ length: spec.spaceDimensions }, (_, axis) => convection(target, axis)),
    ...cubeCopyKernels(target),
    forceTermKernel(target),
    leaveCubeKernel(target),
  ];
}

type Exported = (...integers: number[]) => void;

/** Generates the kernels and calls them. `work` is the address of this thread's zeroed workspace. */
export class SimdKernels implements Kernels {
  readonly move: Movement;
  readonly stencil: Float64Array | Uint32Array;
  readonly norms: Float64Array;
  readonly #at: Workspace;
  readonly #exports: Record<string, Exported>;
  readonly #convect: Exported[];
  /** For each axis, the addresses that bound the parts of its chain table. */
  readonly #parts: number[][];
  /** The offsets in a record that bound the parts along a_y. */
  readonly #partStarts: number[];
  readonly #parameters: Float64Array;
  readonly #filter: Float64Array;
  #axis = 0;

  constructor(
    readonly spec: KernelSpec,
    memory: WebAssembly.Memory,
    work: number,
  ) {
    const { buffer } = memory;
    const at = this.#at = workspace(spec, work);
    const wide = isWide(buffer.byteLength);
    const module = assemble(writeKernels({ spec, at, wide }), buffer.byteLength);
    const indices = new Indices(spec.order, spec.dimensions);
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    this.#exports = exports as Record<string, Exported>;
    const { copy, pair, copyCell } = this.#exports;
    this.move = { copy, pair, copyCell };
    const view = (offset: number, length: number): Float64Array =>
      new Float64Array(buffer, offset, length);
    const orders = spec.order + 1;
    const byOrder = (offset: number, value: (n: number) => number): void => {
      const table = view(offset, 2 * orders);
      for (let n = 0; n < orders; n++) table[2 * n] = table[2 * n + 1] = value(n);
    };
    this.stencil = wide
      ? view(at.stencil, 2 * spec.reach + 1)
      : new Uint32Array(buffer, at.stencil, 2 * spec.reach + 1);
    this.norms = view(at.norms, 4);
    this.#parameters = view(at.parameters, 64);
    this.#filter = view(at.filter, 2 * orders).fill(1);
    byOrder(at.counts, (n) => n + 1);
    byOrder(at.roots, (n) => Math.sqrt(n + 1));
    byOrder(at.reciprocals, (n) => 1 / n);
    new Int32Array(buffer, at.tailMask, 4 * orders).fill(-1, 4 * tailStart(spec.order));
    spec.variance.forEach((variance, axis) => {
      const weights = normalisation(spec.order, variance);
      byOrder(at.normalisation + axis * orders * VECTOR_BYTES, (n) => weights[n]);
    });
    new Uint32Array(buffer, at.rotation, indices.count).set(rotationTable(indices));
    this.#convect = at.chains.map((_, axis) => this.#exports[`convect${axis}`]);
    this.#parts = at.chains.map((table, axis) =>
      writeChains(new DataView(buffer, table, at.end - table), spec, indices, axis)
        .map((bound) => table + bound)
    );
    const words = new Uint32Array(buffer, 0, at.end / 4);
    this.#partStarts = [
      ...(this.#parts[1] ?? []).slice(0, -1).map((entry) => words[entry / 4]),
      recordSlots(spec) * VECTOR_BYTES,
    ];
  }

  changeBasis(source: number, basis: number, target: number): void {
    const { spec } = this;
    const at = this.#at;
    this.#exports.series(source, basis, target);
    for (let axis = 0; axis < spec.dimensions; axis++) {
      const next = axis === spec.dimensions - 1 ? target : at.passes[axis];
      const series = at.series + axis * (spec.order + 1) * VECTOR_BYTES;
      this.#exports.convolve(series, source, next);
      source = next;
    }
  }

  prepareStream(axis: number, weights: number[][]): number {
    this.#axis = axis;
    polynomialParameters(weights).forEach((value, i) =>
      this.#parameters.fill(value, 2 * i, 2 * i + 2)
    );
    return this.#parts[axis].length - 1;
  }

  stream(part: number, saved: number): void {
    const bounds = this.#parts[this.#axis];
    // Along a_y the kernel jumps about in a large record, which the processor cannot foresee.
    if (this.#axis === 1 && bounds.length > 2) {
      const newest = this.stencil[2 * this.spec.reach];
      this.#exports.prefetch(newest + this.#partStarts[part], newest + this.#partStarts[part + 1]);
    }
    this.#convect[this.#axis](bounds[part], bounds[part + 1], saved);
  }

  addFluxes(axis: number, weights: Float64Array[][], base: number, target: number): void {
    for (let lane = 0; lane < 2; lane++) {
      for (let k = 0; k < 5; k++) {
        this.#parameters[2 * k + lane] = weights[lane][0][k];
        this.#parameters[2 * (5 + k) + lane] = weights[lane][1][k];
      }
    }
    this.#convect[axis](this.#parts[axis][0], this.#parts[axis][1], base, target);
  }

  blend(start: number, record: number, share: number): void {
    this.#parameters[0] = this.#parameters[1] = share;
    this.#exports.blend(start, record);
  }

  setFilter(factors: Float64Array): void {
    factors.forEach((factor, n) => this.#filter[2 * n] = this.#filter[2 * n + 1] = factor);
  }

  accelerate(record: number, impulses: Impulse[]): void {
    const parameters = this.#parameters;
    const { enterCube, forceTerm, leaveCube, storeCube } = this.#exports;
    for (let lane = 0; lane < 2; lane++) {
      const { push, turn } = impulses[lane];
      for (let i = 0; i < 3; i++) parameters[2 * (FORCE_PARAMETER.push + i) + lane] = push[i];
      for (let i = 0; i < 9; i++) parameters[2 * (FORCE_PARAMETER.turn + i) + lane] = turn[i];
    }
    let cube = this.#at.cubes[0];
    let spare = this.#at.cubes[1];
    enterCube(record, cube);
    const substeps = Math.max(impulses[0].substeps, impulses[1].substeps);
    for (let substep = 0; substep < substeps; substep++) {
      if (substep > 0) storeCube(record, cube);
      for (let term = Math.max(impulses[0].terms, impulses[1].terms); term > 0; term--) {
        // A lane that needs less work idles on a zero impulse, which leaves its bits as they are.
        for (let lane = 0; lane < 2; lane++) {
          const own = impulses[lane];
          const isDue = term <= own.terms && substep < own.substeps;
          parameters[2 * FORCE_PARAMETER.scale + lane] = isDue ? 1 / (term * own.substeps) : 0;
        }
        forceTerm(record, cube, spare);
        const result = spare;
        spare = cube;
        cube = result;
      }
    }
    leaveCube(record, cube);
  }
}
