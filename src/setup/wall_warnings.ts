// Initial fields that a wall cannot hold. The run would answer with a sheet of current or a pulse.
import { fieldSides, wallsOf } from "../case/boundaries.ts";
import { AXES } from "../case/report.ts";
import { cellCentre } from "../case/sections/domain.ts";
import type { Case } from "../case/types.ts";
import { product, unravel } from "../domain/tiles.ts";
import { compileProfiles } from "../scheme/initial/profiles.ts";
import type { Sample } from "./sample.ts";

/** As a share of the largest component of that field anywhere. */
const LARGEST_AT_A_WALL = 0.02;
/** Along each axis of a wall; a prime, which few profiles repeat with. */
const POINTS = 31;

export function wallWarnings(c: Case, samples: Sample[]): string[] {
  const profiles = compileProfiles(c);
  const { cells } = c.domain;
  return wallsOf(c).flatMap(({ axis, side, name }) => {
    const kind = fieldSides(c)[axis][side];
    const counts = cells.map((count, d) => d === axis ? 1 : Math.min(count, POINTS));
    const points = Array.from(
      { length: product(counts) },
      (_, i) =>
        cellCentre(
          c,
          unravel(i, counts).map((place, d) =>
            (d === axis ? side : (place + 0.5) / counts[d]) * cells[d] - 0.5
          ),
        ),
    );
    const across = [0, 1, 2].filter((d) => d !== axis);
    const held = kind === "symmetry"
      ? { E: [axis], B: across }
      : { E: kind === "conductor" ? across : [], B: [] };
    return (["E", "B"] as const).flatMap((field) => {
      const size = Math.max(...samples.map((sample) => Math.max(...sample[field].map(Math.abs))));
      const wrong = held[field].find((d) =>
        points.some((point) => Math.abs(profiles[field](point)[d]) > LARGEST_AT_A_WALL * size)
      );
      if (wrong === undefined || size === 0) return [];
      return `fields.${field} has ${field}_${
        AXES[wrong]
      } at ${name}, where "${kind}" holds it at ` +
        `zero; make it vanish there, or set that side of fields.boundaries to ` +
        (kind === "symmetry" ? '"conductor"' : '"open"');
    });
  });
}
