import { convectionChange, type StencilWeights } from "../../hermite/convection.ts";
import type { Call } from "../language/syntax.ts";
import type { Context, Operator, SharedBasis, Workspace } from "../operator.ts";
import { recordBytes, recordSlots, vectorBytes } from "../record.ts";
import { chainTableBytes, writeChains } from "./chains.ts";
import { hllKernel, type Offsets, polynomialKernels, polynomialParameters } from "./kernels.ts";
import { ringBytes } from "./waiting_terms.ts";

export interface Convection {
  /** The records of the stencil from left to right, all in the middle one's basis. */
  readonly stencil: Float64Array;
  /** Readies `stream` and `streamLine`. Weights must not change once they have been given. */
  prepareStream(axis: number, weights: number[][]): void;
  /** Updates the stencil's middle in place; its old coefficients go to `saved`. */
  stream(saved: number): void;
  /**
   * Updates in place `length` records that share a basis and lie `stride` bytes apart. At `ghosts`
   * lie the `reach` records before the line, which are overwritten, and then those after it.
   */
  streamLine(first: number, stride: number, length: number, ghosts: number): void;
  /** The coefficients of `target` become those of `base` plus the change; weights are by lane. */
  addFluxes(axis: number, weights: Float64Array[][], base: number, target: number): void;
}

const PARAMETERS = 20;

class FastConvection implements Convection {
  readonly stencil: Float64Array;
  readonly #parameters: Float64Array;
  readonly #centre: Float64Array;
  readonly #recordBytes: number;
  /** Without and with a drift. */
  readonly #variants: Call[][] = [];
  /** For each axis, the addresses that bound the parts of its chain table. */
  #parts: number[][] = [];
  /** The offsets in a record that bound the parts along a_y. */
  #partStarts: number[] = [];
  /** For each axis, the last weights and their parameters. */
  readonly #prepared: { weights: number[][]; vectors: Float64Array }[] = [];
  #tabulated?: SharedBasis;
  #kernels: Call[] = [];
  #axis = 0;

  constructor(readonly context: Context, readonly workspace: Workspace, readonly at: Offsets) {
    this.stencil = workspace.doubles(at.stencil, 2 * context.spec.reach + 1);
    this.#parameters = workspace.doubles(at.parameters, PARAMETERS * context.lanes);
    this.#centre = workspace.doubles(at.centre, 1);
    this.#recordBytes = recordBytes(context.spec);
  }

  prepareStream(axis: number, weights: number[][]): void {
    this.#turnTo(axis);
    const { lanes } = this.context;
    if (this.#prepared[axis]?.weights !== weights) {
      const values = polynomialParameters(weights);
      const vectors = new Float64Array(lanes * values.length).map((_, i) =>
        values[Math.floor(i / lanes)]
      );
      this.#prepared[axis] = { weights, vectors };
    }
    this.#parameters.set(this.#prepared[axis].vectors);
  }

  stream(saved: number): void {
    const bounds = this.#parts[this.#axis];
    this.#kernels[0](bounds[0], bounds[bounds.length - 1], saved);
  }

  streamLine(first: number, stride: number, length: number, ghosts: number): void {
    const { stencil } = this;
    const bounds = this.#parts[this.#axis];
    // Along a_y the kernel jumps about in a large record, which the processor cannot foresee.
    const readsAhead = this.#axis === 1 && bounds.length > 2;
    stencil[0] = this.#recordBytes;
    for (let part = 0; part < bounds.length - 1; part++) {
      stencil[1] = readsAhead ? this.#partStarts[part] : 0;
      stencil[2] = readsAhead ? this.#partStarts[part + 1] : 0;
      this.#kernels[1](bounds[part], bounds[part + 1], first, stride, length, ghosts);
    }
  }

  addFluxes(axis: number, weights: Float64Array[][], base: number, target: number): void {
    this.#turnTo(axis);
    const { lanes } = this.context;
    for (let lane = 0; lane < lanes; lane++) {
      for (let k = 0; k < 5; k++) {
        this.#parameters[lanes * k + lane] = weights[lane][0][k];
        this.#parameters[lanes * (5 + k) + lane] = weights[lane][1][k];
      }
    }
    this.#kernels[0](this.#parts[axis][0], this.#parts[axis][1], base, target);
  }

  #turnTo(axis: number): void {
    const { spec, basis } = this.context;
    if (this.#tabulated !== basis) this.#tabulate();
    const drifts = spec.local || basis.centre[axis] !== 0;
    this.#axis = axis;
    this.#centre[0] = spec.local ? axis * vectorBytes(spec) : basis.centre[axis];
    this.#kernels = this.#variants[+drifts] ??= this.#load(drifts);
  }

  #load(drifts: boolean): Call[] {
    const variant = { spec: this.context.spec, at: this.at, drifts };
    const isHll = variant.spec.convection === "hll";
    return this.workspace.load(...isHll ? [hllKernel(variant)] : polynomialKernels(variant));
  }

  #tabulate(): void {
    const { context, workspace: { buffer, address } } = this;
    this.#parts = this.at.chains.map((offset, axis) => {
      const table = new DataView(buffer, address + offset, chainTableBytes(context.spec));
      const bounds = writeChains(table, context, axis);
      if (axis === 1) {
        this.#partStarts = bounds.slice(0, -1).map((bound) => table.getUint32(bound, true));
        this.#partStarts.push(recordSlots(context.spec) * vectorBytes(context.spec));
      }
      return bounds.map((bound) => address + offset + bound);
    });
    this.#tabulated = context.basis;
  }
}

function plainConvection(context: Context): Convection {
  const { indices, lanes, spec: { reach } } = context;
  const stencil = new Float64Array(2 * reach + 1);
  let prepared = { axis: 0, weights: [] as StencilWeights };
  const changed = (
    base: Float64Array,
    cells: Float64Array[],
    lane: number,
    { axis, weights }: typeof prepared,
  ): Float64Array => {
    const basis = context.basisOf(stencil[reach], lane);
    const f = convectionChange(indices, cells, basis, axis, weights);
    for (let i = 0; i < f.length; i++) f[i] += base[i];
    return f;
  };
  const cellsOf = (records: Iterable<number>, lane: number): Float64Array[] =>
    [...records].map((record) => context.read(record, lane));
  return {
    stencil,
    prepareStream(axis, weights) {
      prepared = { axis, weights };
    },
    stream(saved) {
      for (let lane = 0; lane < lanes; lane++) {
        const cells = cellsOf(stencil, lane);
        context.write(stencil[reach], lane, changed(cells[reach], cells, lane, prepared));
        context.write(saved, lane, cells[reach]);
      }
    },
    streamLine(first, stride, length, ghosts) {
      const around = Array.from(
        { length: 2 * reach },
        (_, k) => ghosts + k * recordBytes(context.spec),
      );
      const line = Array.from({ length }, (_, place) => first + place * stride);
      for (let lane = 0; lane < lanes; lane++) {
        const old = cellsOf(around.toSpliced(reach, 0, ...line), lane);
        line.forEach((record, place) => {
          const cells = old.slice(place, place + 2 * reach + 1);
          context.write(record, lane, changed(cells[reach], cells, lane, prepared));
        });
      }
    },
    addFluxes(axis, weights, base, target) {
      for (let lane = 0; lane < lanes; lane++) {
        const own = { axis, weights: weights[lane] };
        context.write(
          target,
          lane,
          changed(context.read(base, lane), cellsOf(stencil, lane), lane, own),
        );
      }
    },
  };
}

export const CONVECTION: Operator<Convection, Offsets> = {
  name: "convection",
  plan: (spec, arena) => ({
    stencil: arena.take(8 * (2 * spec.reach + 1)),
    parameters: arena.take(PARAMETERS * vectorBytes(spec)),
    centre: arena.take(8),
    ring: arena.take(ringBytes(spec)),
    chains: Array.from({ length: spec.spaceDimensions }, () => arena.take(chainTableBytes(spec))),
  }),
  open: (context, workspace, at) => new FastConvection(context, workspace, at),
  twin: plainConvection,
};
