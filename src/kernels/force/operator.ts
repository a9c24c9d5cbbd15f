import { normalisation } from "../../hermite/basis.ts";
import { accelerate, type Impulse, squaredNorms, TAIL_LEVEL } from "../../hermite/force.ts";
import { coefficientCount, type Indices } from "../../hermite/indices.ts";
import type { Call } from "../language/syntax.ts";
import type { Context, Operator, SharedBasis, Workspace } from "../operator.ts";
import { axisOrders, type KernelSpec, vectorBytes } from "../record.ts";
import { cubeBytes, type Offsets, PARAMETER, rowTable, slabTable } from "./cube.ts";
import { accelerateKernel } from "./kernels.ts";

export interface Force {
  /** After `applyImpulse`: the squared norm of each lane's tail, then of each lane's expansion. */
  readonly norms: Float64Array;
  /** Sets what the filter leaves: a factor for each entry, or one for each total order. */
  setFilter(factors: Float64Array): void;
  /** The impulse, by its places in `IMPULSE` and then by lane. It has at most `MOST_TERMS` terms. */
  readonly impulse: Float64Array;
  /** Applies `impulse`, then the filter. */
  applyImpulse(record: number): void;
}

export const IMPULSE: Record<keyof Impulse, number> = PARAMETER;

/** Fills the `impulse` of the kernels from one for each lane. */
export function spreadImpulses(impulses: Impulse[], target: Float64Array): void {
  const lanes = impulses.length;
  for (let lane = 0; lane < lanes; lane++) {
    const { push, turn, terms, substeps } = impulses[lane];
    for (let i = 0; i < 3; i++) target[lanes * (IMPULSE.push + i) + lane] = push[i];
    for (let i = 0; i < 9; i++) target[lanes * (IMPULSE.turn + i) + lane] = turn[i];
    target[lanes * IMPULSE.terms + lane] = terms;
    target[lanes * IMPULSE.substeps + lane] = substeps;
  }
}

export const MOST_TERMS = 16;

function byEntry({ count, totalOrder }: Indices, factors: Float64Array, entry: number): number {
  return factors[factors.length === count ? entry : totalOrder[entry]];
}

function countsLength(spec: KernelSpec): number {
  return Math.max(spec.order + 1, MOST_TERMS);
}

class FastForce implements Force {
  readonly norms: Float64Array;
  readonly impulse: Float64Array;
  readonly #filter: Float64Array;
  /** For an isotropic basis and for another. */
  readonly #variants: Call[] = [];
  #tabulated?: SharedBasis;
  #accelerate!: Call;

  constructor(readonly context: Context, readonly workspace: Workspace, readonly at: Offsets) {
    const { spec, lanes, indices } = context;
    this.norms = workspace.doubles(at.norms, 2 * lanes);
    this.impulse = workspace.doubles(at.parameters, PARAMETER.count * lanes);
    this.#filter = workspace.doubles(at.filter, 2 * indices.count).fill(1);
    const masks = workspace.words(at.filter, 4 * indices.count);
    indices.level.forEach((level, i) =>
      masks[4 * i + 2] = masks[4 * i + 3] = -(level > TAIL_LEVEL)
    );
    workspace.tabulate(at.counts, countsLength(spec), lanes, (n) => n + 1);
    workspace.tabulate(at.roots, spec.order + 2, lanes, Math.sqrt);
    workspace.words(at.rows, 4 * indices.rows.length).set(rowTable(spec));
    const slabs = slabTable(spec);
    workspace.words(at.slabs, slabs.length).set(slabs);
  }

  setFilter(factors: Float64Array): void {
    const { indices } = this.context;
    for (let i = 0; i < indices.count; i++) this.#filter[2 * i] = byEntry(indices, factors, i);
  }

  applyImpulse(record: number): void {
    const { context: { lanes, basis }, impulse } = this;
    if (this.#tabulated !== basis) this.#tabulate();
    let mostTerms = 0;
    let mostSubsteps = 1;
    for (let lane = 0; lane < lanes; lane++) {
      mostTerms = Math.max(mostTerms, impulse[lanes * IMPULSE.terms + lane] | 0);
      mostSubsteps = Math.max(mostSubsteps, impulse[lanes * IMPULSE.substeps + lane] | 0);
    }
    if (mostTerms > MOST_TERMS) throw new RangeError(`an impulse has ${mostTerms} terms`);
    this.#accelerate(record, mostTerms, mostSubsteps);
  }

  #tabulate(): void {
    const { context: { spec, lanes, basis }, workspace, at } = this;
    basis.variance.forEach((variance, axis) => {
      const first = (PARAMETER.widths + axis) * lanes;
      this.impulse.fill(spec.symmetric ? Math.sqrt(variance) : variance, first, first + lanes);
      if (spec.symmetric) return;
      const weights = normalisation(spec.order, variance);
      const table = at.normalisation + axis * weights.length * vectorBytes(spec);
      workspace.tabulate(table, weights.length, lanes, (n) => weights[n]);
    });
    const anisotropic = basis.anisotropic && spec.magnetic;
    this.#accelerate = this.#variants[+anisotropic] ??=
      workspace.load(accelerateKernel({ spec, at, anisotropic }))[0];
    this.#tabulated = basis;
  }
}

function plainForce(context: Context, workspace: Workspace, at: Offsets): Force {
  const { indices, lanes } = context;
  const norms = workspace.doubles(at.norms, 2 * lanes);
  let filter = new Float64Array(indices.count).fill(1);
  const impulse = workspace.doubles(at.parameters, PARAMETER.count * lanes);
  return {
    norms,
    impulse,
    setFilter: (factors) => filter = factors.slice(),
    applyImpulse(record) {
      for (let lane = 0; lane < lanes; lane++) {
        const basis = context.basisOf(record, lane);
        const own = impulse.filter((_, i) => i % lanes === lane);
        const f = accelerate(indices, context.read(record, lane), basis, {
          push: own.subarray(IMPULSE.push),
          turn: own.subarray(IMPULSE.turn),
          terms: own[IMPULSE.terms],
          substeps: own[IMPULSE.substeps],
        });
        for (let i = 0; i < f.length; i++) f[i] *= byEntry(indices, filter, i);
        context.write(record, lane, f);
        const { tail, all } = squaredNorms(indices, f, basis);
        norms[lane] = tail;
        norms[lanes + lane] = all;
      }
    },
  };
}

export const FORCE: Operator<Force, Offsets> = {
  name: "force",
  plan(spec, arena) {
    const vectors = (count: number): number => arena.take(count * vectorBytes(spec));
    return {
      parameters: vectors(PARAMETER.count),
      norms: vectors(2),
      counts: vectors(countsLength(spec)),
      roots: vectors(spec.order + 2),
      normalisation: vectors(spec.symmetric ? 0 : spec.dimensions * (spec.order + 1)),
      rows: arena.take(4 * rowTable(spec).length),
      slabs: arena.take(4 * slabTable(spec).length),
      filter: arena.take(16 * coefficientCount(axisOrders(spec))),
      cubes: [0, 1].map(() => arena.take(cubeBytes(spec))),
    };
  },
  open: (context, workspace, at) => new FastForce(context, workspace, at),
  twin: plainForce,
};
