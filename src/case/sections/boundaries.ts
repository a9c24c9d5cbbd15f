// The `boundaries` of [domain], [[species]] and [fields], and the rules that tie them together.
import {
  type Bounded,
  FIELD_BOUNDARIES,
  type FieldBoundary,
  fieldSides,
  isOpen,
  isPeriodic,
  mirrorAxes,
  PARTICLE_BOUNDARIES,
  type ParticleBoundary,
  particleSides,
  type Sides,
  wallsOf,
} from "../boundaries.ts";
import type { Profile } from "../formula.ts";
import { choice } from "../keys.ts";
import { AXES, type Report } from "../report.ts";
import { list, optional, type Reader } from "../shapes.ts";
import type { SpeciesExpansion } from "./expansion.ts";
import type { Method } from "./method.ts";

interface Walled extends Bounded {
  species: (SpeciesExpansion & {
    name: string;
    charge: number;
    boundaries?: Sides<ParticleBoundary>[];
  })[];
  fields: Bounded["fields"] & { potential?: Sides<Profile>[] };
  method: Pick<Method, "basis" | "convection">;
}

/** The differences at a conductor or an open side take four cells, and so do two mirrors. */
const CELLS_AT_A_WALL = 4;

/** For each axis, one value for both sides or [lower, upper]. */
export function sidesReader<T>(entry: Reader<T>, example: string): Reader<Sides<T>[] | undefined> {
  const pair = list(entry, 2, 2, "one value, or a list of two: [lower, upper]");
  const axis: Reader<Sides<T>> = (given) =>
    (Array.isArray(given) ? pair(given) : new Array(2).fill(entry(given))) as Sides<T>;
  return optional(list(axis, 1, 3, `a list with one entry for each axis, such as ${example}`));
}

export const readParticleBoundaries = sidesReader(
  choice(...PARTICLE_BOUNDARIES),
  '["periodic", ["reflect", "absorb"]]',
);

export const readFieldBoundaries = sidesReader(
  choice(...FIELD_BOUNDARIES),
  '["periodic", ["symmetry", "conductor"]]',
);

const PARTICLE_DEFAULTS: Record<FieldBoundary, ParticleBoundary> = {
  periodic: "periodic",
  conductor: "reflect",
  symmetry: "reflect",
  open: "copy",
};

/** What domain.boundaries must be, if all species name the same sides or there are only fields. */
export function impliedBoundaries(
  { domain, species, fields }: Bounded & { species: Pick<Walled["species"][0], "boundaries">[] },
): Pick<Bounded["domain"], "boundaries"> {
  const lists = species.length > 0 ? species.map(({ boundaries }) => boundaries) : [
    fields.boundaries?.map((sides) =>
      sides.map((kind) => PARTICLE_DEFAULTS[kind]) as Sides<ParticleBoundary>
    ),
  ];
  const [first] = lists;
  const isSound = first?.length === domain.cells.length && !first.some(isHalfPeriodic);
  return !domain.boundaries && isSound && lists.every((other) => `${other}` === `${first}`)
    ? { boundaries: first }
    : {};
}

function isHalfPeriodic([lower, upper]: Sides<unknown>): boolean {
  return (lower === "periodic") !== (upper === "periodic");
}

export function checkBoundaries(c: Walled, report: Report): void {
  let isSound = true;
  const refuse: Report = (path, message) => {
    isSound = false;
    report(path, message);
  };
  const lists = [
    { path: ["domain", "boundaries"], given: c.domain.boundaries },
    ...c.species.map((one, s) => ({ path: ["species", s, "boundaries"], given: one.boundaries })),
    { path: ["fields", "boundaries"], given: c.fields.boundaries },
  ];
  for (
    const { path, given } of [...lists, {
      path: ["fields", "potential"],
      given: c.fields.potential,
    }]
  ) {
    if (given) checkShape(given, c.domain.cells.length, (message) => refuse(path, message));
  }
  if (!isSound) return;
  for (const { path, given } of lists) {
    given?.forEach(([lower], axis) => {
      if ((lower === "periodic") === isPeriodic(c, axis)) return;
      refuse(
        path,
        `makes ${AXES[axis]} "${lower}", but domain.boundaries ` +
          (isPeriodic(c, axis) ? "leaves it periodic" : "gives it walls") +
          "; an axis is periodic for all species and the fields, or for none, so change one of the two",
      );
    });
  }
  if (!isSound) return;
  checkCells(c, report);
  c.species.forEach((_, s) => checkSpecies(c, s, report));
  checkFieldSides(c, report);
}

function checkShape(
  given: Sides<unknown>[],
  axes: number,
  refuse: (message: string) => void,
): void {
  if (given.length !== axes) {
    const isPair = axes === 1 && given.length === 2;
    refuse(
      `is a list of ${given.length}, but domain.cells is a list of ${axes}; give one entry for each axis` +
        (isPair
          ? `, which for its two sides is ${JSON.stringify([given.map(([one]) => one)])}`
          : ""),
    );
  }
  given.forEach((sides, axis) => {
    if (!isHalfPeriodic(sides)) return;
    refuse(
      `pairs "${sides[0]}" with "${sides[1]}" along ${AXES[axis]}, but what leaves by a periodic ` +
        "side must come back by the other; make both periodic, or neither",
    );
  });
}

function checkCells(c: Walled, report: Report): void {
  c.domain.cells.forEach((count, axis) => {
    const isMirrored = fieldSides(c)[axis].every((kind) => kind === "symmetry");
    const fewest = isMirrored ? CELLS_AT_A_WALL : 2 * CELLS_AT_A_WALL;
    if (isPeriodic(c, axis) || count >= fewest) return;
    report(
      ["domain", "cells"],
      `has ${count} along ${AXES[axis]}, too few between its walls; make it at least ${fewest}`,
    );
  });
}

function checkSpecies(c: Walled, s: number, report: Report): void {
  const species = c.species[s];
  const path = species.boundaries ? ["species", s, "boundaries"] : ["domain", "boundaries"];
  const isLocal = (species.basis ?? c.method.basis) === "local";
  const kinds = wallsOf(c).map((wall) => ({
    ...wall,
    kind: particleSides(c, species)[wall.axis][wall.side],
  }));
  const open = kinds.filter(({ kind }) => isOpen(kind));
  if (open.length > 0 && (isLocal || c.method.convection === "hll")) {
    report(
      path,
      `has "${open[0].kind}" for species "${species.name}", but ` +
        (isLocal
          ? 'a local basis takes only "reflect"; set its basis = "auto"'
          : 'HLL convection takes only "reflect"; set method.convection = "polynomial"'),
    );
  }
  const leak = open.find(({ axis, side }) => fieldSides(c)[axis][side] === "symmetry");
  if (leak && species.charge !== 0) {
    report(
      ["fields", "boundaries"],
      `has "symmetry" at ${leak.name}, where species "${species.name}" has "${leak.kind}", but no ` +
        'charge can cross a plane of symmetry; make it "conductor" or "open"',
    );
  }
  for (const axis of isLocal ? [] : mirrorAxes(c, species)) {
    const reason = `along ${AXES[axis]}, because the species meets a mirror there`;
    const [lower, upper] = species.velocity_range?.[axis] ?? [0, 0];
    if (species.basis_velocity?.[axis]) {
      report(["species", s, "basis_velocity"], `must be 0 ${reason}`);
    }
    if (lower !== -upper) {
      report(["species", s, "velocity_range"], `must be centred on 0 ${reason}`);
    }
  }
}

function checkFieldSides(c: Walled, report: Report): void {
  const sides = fieldSides(c);
  if (
    c.fields.model === "maxwell" && c.method.convection === "hll" && sides.flat().includes("open")
  ) {
    report(
      ["fields", "boundaries"],
      'has "open", which would reflect light with the second-order differences of HLL; set ' +
        'method.convection = "polynomial"',
    );
  }
  if (c.fields.potential && c.fields.model !== "poisson") {
    return report(
      ["fields", "potential"],
      'applies only with fields.model = "poisson"; set that, or remove it',
    );
  }
  c.fields.potential?.forEach((potentials, axis) => {
    const side = potentials.findIndex((value, side) =>
      value !== 0 && sides[axis][side] !== "conductor"
    );
    if (side < 0) return;
    report(
      ["fields", "potential"],
      `is not 0 on the ${side === 0 ? "lower" : "upper"} side of ${AXES[axis]}, which is ` +
        `"${sides[axis][side]}" for the fields; make it 0, or make that side a "conductor"`,
    );
  });
}
