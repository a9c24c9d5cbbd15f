import { compileProfile } from "../case/formula.ts";
import type { Case } from "../case/types.ts";
import { spreadCentres, spreadTimes } from "../scheme/drive/time_scale.ts";
import type { Component } from "../scheme/initial/profiles.ts";

const SOURCE_SAMPLES = { cells: 256, times: 16 };

/** The Maxwellians of a species' sources wherever they are on, with their rates as densities. */
export function sourceParts(c: Case, index: number): Component[] {
  const { source = [], mass } = c.species[index];
  const found = new Map<string, Component>();
  for (const { rate, velocity, temperature } of source) {
    const [[rateAt], velocityAt, temperatureAt] = [[rate], velocity, temperature].map((profiles) =>
      profiles.map((profile) => compileProfile(profile, c, true))
    );
    const parts = spreadCentres(c, SOURCE_SAMPLES.cells).flatMap(([x, y = 0, z = 0]) =>
      [0, ...spreadTimes(c, SOURCE_SAMPLES.times)].map((t) => ({
        density: rateAt(x, y, z, t),
        velocity: velocityAt.map((formula) => formula(x, y, z, t)),
        variance: temperatureAt.map((formula) => formula(x, y, z, t) / mass),
      }))
    ).filter(({ density, velocity, variance }) =>
      [density, ...velocity, ...variance].every(Number.isFinite) && Math.min(...variance) >= 0
    );
    // A pulse may have fallen between the times; then all of them count.
    const strongest = parts.reduce((most, { density }) => Math.max(most, density), 0);
    for (const part of parts.filter(({ density }) => density >= 1e-6 * strongest)) {
      const key = `${part.velocity} ${part.variance}`;
      const density = (found.get(key)?.density ?? 0) + part.density / parts.length;
      found.set(key, { ...part, density });
    }
  }
  return [...found.values()];
}
