// Each initial profile of a case on its own, with its key, for warnings that name one.
import { speciesKey } from "../case/settings.ts";
import type { Case } from "../case/types.ts";
import type { Component } from "../scheme/initial/profiles.ts";
import type { State } from "./sample.ts";

export interface NamedProfile {
  key: string;
  of(state: State): number;
  /** The Maxwellian that it belongs to; none for a field. */
  part?(state: State): Component;
}

export function namedProfiles(c: Case): NamedProfile[] {
  const axes = [0, 1, 2].slice(0, c.domain.velocity_dimensions);
  const ofSpecies = c.species.flatMap(({ maxwellian, distribution }, s) =>
    [...maxwellian, ...distribution ? [distribution] : []].flatMap((_, m) => {
      const part = (state: State): Component => state.species[s][m];
      const named = (name: string, of: (part: Component) => number): NamedProfile => ({
        key: `${speciesKey(c, s)}.${
          m < maxwellian.length ? `maxwellian.${m}.${name}` : "distribution"
        }`,
        of: (state) => of(part(state)),
        part,
      });
      return [
        named("density", ({ density }) => density),
        ...axes.map((axis) => named("velocity", ({ velocity }) => velocity[axis])),
        ...axes.map((axis) => named("temperature", ({ variance }) => variance[axis])),
      ];
    })
  );
  const ofFormulas = c.species.flatMap(({ distribution }, s) => {
    if (!distribution) return [];
    const part = (state: State): Component => state.species[s].at(-1)!;
    const key = `${speciesKey(c, s)}.distribution.${
      distribution.density === undefined ? "formula" : "density"
    }`;
    return { key, of: (state: State) => part(state).density, part };
  });
  const ofFields = (["E", "B"] as const).flatMap((name) =>
    [0, 1, 2].map((d) => ({ key: `fields.${name}`, of: (state: State) => state[name][d] }))
  );
  return [...ofSpecies, ...ofFormulas, ...ofFields];
}

/** The highest value less the lowest, and the largest size. */
export function spanOf(states: State[], of: NamedProfile["of"]): { range: number; size: number } {
  let [low, high] = [Infinity, -Infinity];
  for (const state of states) [low, high] = [Math.min(low, of(state)), Math.max(high, of(state))];
  return { range: high - low, size: Math.max(-low, high) };
}
