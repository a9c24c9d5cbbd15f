// What happens at each side of the box. A case that says nothing is periodic.

export const PARTICLE_BOUNDARIES = ["periodic", "reflect", "absorb", "inflow", "copy"] as const;
export const FIELD_BOUNDARIES = ["periodic", "conductor", "symmetry", "open"] as const;

export type ParticleBoundary = typeof PARTICLE_BOUNDARIES[number];
export type FieldBoundary = typeof FIELD_BOUNDARIES[number];

/** The lower and the upper side of an axis. */
export type Sides<T> = [T, T];

interface OfSpecies {
  name: string;
  boundaries?: Sides<ParticleBoundary>[];
}

/** The parts of a case that say what its sides are. */
export interface Bounded {
  domain: { cells: number[]; boundaries?: Sides<ParticleBoundary>[] };
  fields: { model: string; boundaries?: Sides<FieldBoundary>[] };
}

/** One side that is not periodic; `side` is 0 for the lower and 1 for the upper. */
export interface Wall {
  axis: number;
  side: number;
  /** Such as "x_lower". */
  name: string;
}

const FIELD_DEFAULTS: Record<ParticleBoundary, FieldBoundary> = {
  periodic: "periodic",
  reflect: "conductor",
  absorb: "conductor",
  inflow: "open",
  copy: "open",
};

export function isPoisson({ fields }: Pick<Bounded, "fields">): boolean {
  return fields.model === "poisson";
}

/** An axis is periodic for the fields and for every species, or for none of them. */
export function isPeriodic(c: Pick<Bounded, "domain">, axis: number): boolean {
  return (c.domain.boundaries?.[axis][0] ?? "periodic") === "periodic";
}

export function wallsOf(c: Pick<Bounded, "domain">): Wall[] {
  return c.domain.cells.flatMap((_, axis) =>
    isPeriodic(c, axis)
      ? []
      : ["lower", "upper"].map((end, side) => ({ axis, side, name: `${"xyz"[axis]}_${end}` }))
  );
}

export function particleSides(
  { domain }: Pick<Bounded, "domain">,
  species?: OfSpecies,
): Sides<ParticleBoundary>[] {
  return species?.boundaries ?? domain.boundaries ??
    domain.cells.map(() => ["periodic", "periodic"]);
}

export function fieldSides(c: Bounded): Sides<FieldBoundary>[] {
  return c.fields.boundaries ??
    particleSides(c).map(([lower, upper]) => [FIELD_DEFAULTS[lower], FIELD_DEFAULTS[upper]]);
}

/** Whether particles can cross such a side. */
export function isOpen(kind: ParticleBoundary): boolean {
  return kind !== "periodic" && kind !== "reflect";
}

/** The axes along which a species meets a mirror. Its basis must be centred on zero along those. */
export function mirrorAxes(c: Pick<Bounded, "domain">, species: OfSpecies): number[] {
  return particleSides(c, species).flatMap((sides, axis) =>
    sides.includes("reflect") ? [axis] : []
  );
}

export function hasAbsorbingWall(c: Pick<Bounded, "domain"> & { species: OfSpecies[] }): boolean {
  return c.species.some((species) => particleSides(c, species).flat().includes("absorb"));
}
