// [[species]]: the particles, and their initial state.
import type { ParticleBoundary, Sides } from "../boundaries.ts";
import type { Profile } from "../formula.ts";
import { type Keys, perAxis, tables } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import { forEachVelocityAxis, longestList, type Report, within } from "../report.ts";
import { optional, type Reader, withDefault } from "../shapes.ts";
import { POSITIVE, readName } from "../values.ts";
import { readParticleBoundaries } from "./boundaries.ts";
import {
  checkDistribution,
  type Distribution,
  distributionReader,
  distributionVelocityDimensions,
} from "./distribution.ts";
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
import { completeSource, type DraftSource, type Source, sourceReader } from "./source.ts";

/** The keys that are complete as they are read. */
interface Particles {
  name: string;
  charge: number;
  mass: number;
  /** In place of those of the domain. */
  boundaries?: Sides<ParticleBoundary>[];
  distribution?: Distribution;
  /** One formula of position and time for each velocity axis. */
  acceleration?: Profile[];
}

export interface Species extends Particles, SpeciesExpansion {
  maxwellian: Maxwellian[];
  source?: Source[];
}

export interface DraftSpecies extends Particles, DraftSpeciesExpansion {
  maxwellian: DraftMaxwellian[];
  source?: DraftSource[];
}

export function speciesReader(keys: Keys): Reader<DraftSpecies[]> {
  const species = keys.section<DraftSpecies>("[[species]]", {
    name: readName,
    charge: keys.number(),
    mass: keys.number(POSITIVE),
    boundaries: readParticleBoundaries,
    ...speciesExpansionReaders(keys),
    maxwellian: withDefault(
      tables(maxwellianReader(keys), 0, LIMITS.maxwellians, "[[species.maxwellian]]"),
      [],
    ),
    distribution: optional(distributionReader(keys)),
    source: optional(tables(sourceReader(keys), 1, LIMITS.sources, "[[species.source]]")),
    acceleration: optional(perAxis(keys.evolving(), "velocity")),
  });
  return tables(species, 0, LIMITS.species, "[[species]]");
}

export function speciesVelocityDimensions(draft: DraftSpecies): number {
  return Math.max(
    expansionVelocityDimensions(draft),
    distributionVelocityDimensions(draft.distribution),
    longestList([
      draft.acceleration,
      ...[...draft.maxwellian, ...draft.source ?? []].flatMap((
        one,
      ) => [one.velocity, one.temperature]),
    ]),
  );
}

export function completeSpecies(draft: DraftSpecies, velocities: number, report: Report): Species {
  const { maxwellian, source, ...rest } = completeSpeciesExpansion(draft, velocities, report);
  const { distribution, acceleration } = rest;
  if (maxwellian.length === 0 && !distribution && !source) {
    report(
      ["maxwellian"],
      "is missing; give a [[species.maxwellian]], a [species.distribution] or a [[species.source]]",
    );
  }
  if (distribution) checkDistribution(distribution, velocities, within(report, "distribution"));
  if (acceleration) forEachVelocityAxis(acceleration, velocities, within(report, "acceleration"));
  return {
    ...rest,
    ...source && {
      source: source.map((one, index) =>
        completeSource(one, velocities, within(report, "source", index))
      ),
    },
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
