import { compileProfile } from "../../case/formula.ts";
import type { Store } from "../../store/types.ts";
import { AXES, cellCentres, spaceAxes } from "../box.ts";

/** One frame of a store, as a derived quantity reads it. */
export class Frame {
  constructor(
    readonly store: Store,
    readonly index: number,
    readonly species?: string,
    private readonly held: Record<string, number> = {},
  ) {}

  /** A stored field, or a stored moment of the frame's species. */
  async read(name: string, species = this.species): Promise<Float64Array> {
    const ofSpecies = this.store.arrays[name].dimensions.includes("species");
    const selection = { ...this.held, time: this.index, ...ofSpecies ? { species: species! } : {} };
    return (await this.store.read(name, selection)).data;
  }

  /** The components of a vector that the store holds. */
  vector(stem: string): Promise<Float64Array[]> {
    const names = AXES.map((axis) => `${stem}_${axis}`).filter((name) => name in this.store.arrays);
    return Promise.all(names.map((name) => this.read(name)));
  }

  /** The field that acts on the particles: the plasma's own, and the applied one. */
  async acting(field: "E" | "B"): Promise<Float64Array[]> {
    const { attributes: { case: c }, times } = this.store;
    const own = await this.vector(field);
    const applied = c.applied?.[field];
    if (!applied) return own;
    const [xs, ys = [0], zs = [0]] = spaceAxes(this.store).map((axis) =>
      [...cellCentres(this.store, axis)].filter((_, i) => (this.held[axis] ?? i) === i)
    );
    const points = zs.flatMap((z) => ys.flatMap((y) => xs.map((x) => [x, y, z] as const)));
    return own.map((component, axis) => {
      const at = compileProfile(applied[axis], c);
      return component.map((value, i) => value + at(...points[i], times[this.index]));
    });
  }

  async pressureTensor(): Promise<Float64Array[][]> {
    const axes = AXES.slice(0, this.store.attributes.case.domain.velocity_dimensions);
    const upper = await Promise.all(
      axes.map((a, d) => Promise.all(axes.slice(d).map((b) => this.read(`pressure_${a}${b}`)))),
    );
    return axes.map((_, d) => axes.map((_, l) => upper[Math.min(d, l)][Math.abs(d - l)]));
  }

  get particle(): { charge: number; mass: number } {
    return this.store.attributes.case.species[this.store.species.indexOf(this.species!)];
  }
}

/** A quantity with a value in each cell, made from what a frame holds. */
export interface Derived {
  perSpecies: boolean;
  /** Whether a cell's value needs only that cell, so that a slice can be read by itself. */
  pointwise: boolean;
  /** What a run lacks to have it, if anything. */
  needs?(store: Store): string | false;
  compute(frame: Frame): Promise<Float64Array>;
}
