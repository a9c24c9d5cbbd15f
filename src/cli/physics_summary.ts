// The rows of a summary that speak of the plasma, not of the method.
import { isGiven } from "../case/sections/applied.ts";
import type { ResolvedCase } from "../case/types.ts";
import { unitScales } from "../case/units.ts";
import type { SpeciesLengths } from "../setup/plasma_lengths.ts";
import { formatNumber } from "./terminal.ts";

type Row = [string, string];

const LENGTHS = [
  ["debye_length", "Debye length"],
  ["gyroradius", "gyroradius"],
  ["inertial_length", "inertial length"],
] as const;

/** The further lines of one species. Lengths are held against the widest cell. */
export function describePlasma(c: ResolvedCase, index: number, lengths: SpeciesLengths): Row[] {
  const { cells, length } = c.domain;
  const { acceleration, source } = c.species[index];
  const spacing = Math.max(0, ...cells.map((count, axis) => count > 1 ? length[axis] / count : 0));
  const metres = c.units && unitScales(c.units.density, c.fields.frequency_ratio).length;
  const scales = LENGTHS.flatMap(([key, words]) => {
    const value = lengths[key];
    if (value === undefined) return [];
    const others = [
      ...metres ? [`${formatNumber(value * metres, 3)} m`] : [],
      ...spacing > 0 ? [`${formatNumber(value / spacing, 2)} cells`] : [],
    ];
    return `${words} ${formatNumber(value, 3)}${
      others.length > 0 ? ` (${others.join(", ")})` : ""
    }`;
  });
  if (lengths.beta !== undefined) scales.push(`beta ${formatNumber(lengths.beta, 3)}`);
  const held = lengths.representation;
  const lines = [
    scales.join(", "),
    held && `its distribution is represented to ${formatNumber(held.error, 2)} (rms)` +
      (held.energy_outside > 1e-4
        ? `, less ${formatNumber(100 * held.energy_outside, 2)}% of its thermal energy`
        : ""),
    isGiven(acceleration) && `acceleration ${listOf(acceleration)}`,
    ...(source ?? []).map(({ rate }) => `source at the rate ${textOf(rate)}`),
  ];
  return lines.flatMap((line): Row[] => line ? [["", line]] : []);
}

export function describeForces(
  { applied = {}, collisions = [], units, fields }: ResolvedCase,
): Row[] {
  const rows = [
    ...Object.entries(applied).filter(([, components]) => isGiven(components))
      .map(([name, components]): Row => ["applied", `${name} = ${listOf(components)}`]),
    ...collisions.map(({ species, model, frequency, scaling }): Row => [
      "collisions",
      `${species[0]} on ${species[1] ?? "themselves"}: ${model}, ${scaling} frequency ${
        textOf(frequency)
      }`,
    ]),
  ];
  if (!units) return rows;
  const { time, length, temperature, E, B } = unitScales(units.density, fields.frequency_ratio);
  const scales = Object.entries({
    "m^-3": units.density,
    s: time,
    m: length,
    eV: temperature,
    "V/m": E,
    T: B,
  })
    .map(([unit, value]) => `${formatNumber(value, 3)} ${unit}`);
  return [...rows, ["units", `1 is ${scales.join(", ")}`]];
}

function textOf(profile: number | string): string {
  if (typeof profile === "number") return formatNumber(profile, 3);
  const line = profile.replace(/\s+/g, " ");
  return line.length > 60 ? `${line.slice(0, 59)}…` : line;
}

function listOf(profiles: (number | string)[]): string {
  return `[${profiles.map(textOf).join(", ")}]`;
}
