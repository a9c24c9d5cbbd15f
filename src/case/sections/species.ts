// [[species]]: the particles, and their initial state.
import type { ParticleBoundary, Sides } from "../boundaries.ts";
import { type Keys, tables } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import { longestList, type Report, within } from "../report.ts";
import type { Reader } from "../shapes.ts";
import { POSITIVE, readName } from "../values.ts";
import { readParticleBoundaries } from "./boundaries.ts";
import {
  completeSpeciesExpansion,
  type DraftSpeciesExpansion,
  expansionVelocityDimensions,
  type SpeciesExpansion,
  speciesExpansionReaders,
} from "./expansion.ts";
import {
  completeMaxwellian,
  type DraftMaxwellian,
  type Maxwellian,
  maxwellianReader,
} from "./maxwellian.ts";

/** The keys that are complete as they are read. */
interface Particles {
  name: string;
  charge: number;
  mass: number;
  /** In place of those of the domain. */
  boundaries?: Sides<ParticleBoundary>[];
}

export interface Species extends Particles, SpeciesExpansion {
  maxwellian: Maxwellian[];
}

export interface DraftSpecies extends Particles, DraftSpeciesExpansion {
  maxwellian: DraftMaxwellian[];
}

export function speciesReader(keys: Keys): Reader<DraftSpecies[]> {
  const species = keys.section<DraftSpecies>("[[species]]", {
    name: readName,
    charge: keys.number(),
    mass: keys.number(POSITIVE),
    boundaries: readParticleBoundaries,
    ...speciesExpansionReaders(keys),
    maxwellian: tables(maxwellianReader(keys), 1, LIMITS.maxwellians, "[[species.maxwellian]]"),
  });
  return tables(species, 0, LIMITS.species, "[[species]]");
}

export function speciesVelocityDimensions(draft: DraftSpecies): number {
  return Math.max(
    expansionVelocityDimensions(draft),
    longestList(draft.maxwellian.flatMap(({ velocity, temperature }) => [velocity, temperature])),
  );
}

export function completeSpecies(draft: DraftSpecies, velocities: number, report: Report): Species {
  const { maxwellian, ...rest } = completeSpeciesExpansion(draft, velocities, report);
  return {
    ...rest,
    maxwellian: maxwellian.map((one, index) =>
      completeMaxwellian(one, velocities, within(report, "maxwellian", index))
    ),
  };
}

export function checkSpeciesNames(species: Particles[], report: Report): void {
  species.forEach(({ name }, index) => {
    if (species.findIndex((other) => other.name === name) < index) {
      report([index, "name"], "is used twice; give each species its own");
    }
  });
}
