// [domain]: the box and its grid.
import { product } from "../../domain/tiles.ts";
import type { ParticleBoundary, Sides } from "../boundaries.ts";
import { type Keys, perAxis } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import type { Report } from "../report.ts";
import { optional, type Reader } from "../shapes.ts";
import { POSITIVE, wholeNumber } from "../values.ts";
import { readParticleBoundaries } from "./boundaries.ts";

export interface Domain {
  length: number[];
  /** Where the box starts; 0 unless given. */
  origin?: number[];
  cells: number[];
  velocity_dimensions: number;
  /** For each axis; absent if all are periodic. */
  boundaries?: Sides<ParticleBoundary>[];
}

export type DraftDomain = Omit<Domain, "velocity_dimensions"> & { velocity_dimensions?: number };

export function domainReader({ section, number }: Keys): Reader<DraftDomain> {
  return section<DraftDomain>("[domain]", {
    length: perAxis(number(POSITIVE), "space"),
    origin: optional(perAxis(number(), "space")),
    cells: perAxis(number(wholeNumber(1, LIMITS.cellsPerAxis)), "space"),
    velocity_dimensions: optional(number(wholeNumber(1, 3))),
    boundaries: readParticleBoundaries,
  });
}

export function checkDomain(domain: Domain, report: Report): void {
  const { length, cells, velocity_dimensions } = domain;
  checkOrigin(domain, report);
  if (cells.length !== length.length) {
    report(
      ["cells"],
      `is a list of ${cells.length}, but domain.length is a list of ${length.length}; ` +
        "give both one entry per space dimension",
    );
  }
  if (product(cells) > LIMITS.cells) {
    report(
      ["cells"],
      `makes ${product(cells)} cells, which cannot fit in memory; the limit is ${LIMITS.cells}`,
    );
  }
  if (velocity_dimensions < length.length) {
    report(
      ["velocity_dimensions"],
      `must be at least the ${length.length} space dimensions, not ${velocity_dimensions}`,
    );
  }
}

function checkOrigin({ length, cells, origin }: Domain, report: Report): void {
  if (!origin) return;
  if (origin.length !== length.length) {
    report(
      ["origin"],
      `is a list of ${origin.length}, but domain.length is a list of ${length.length}; ` +
        "give both one entry per space dimension",
    );
  } else if (origin.some((start, axis) => Math.abs(start) > 1e10 * length[axis] / cells[axis])) {
    report(["origin"], "is over 1e10 cells from 0, where rounding blurs them; move it nearer");
  }
}

/** The position of a cell's centre. */
export function cellCentre(
  { domain: { length, cells, origin } }: { domain: Domain },
  coordinates: readonly number[],
): number[] {
  return coordinates.map((place, axis) =>
    (origin?.[axis] ?? 0) + (place + 0.5) * length[axis] / cells[axis]
  );
}
