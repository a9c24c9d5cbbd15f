// [domain]: the box and its grid.
import { product } from "../../domain/tiles.ts";
import { type Keys, perAxis } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import type { Report } from "../report.ts";
import { optional, type Reader } from "../shapes.ts";
import { POSITIVE, wholeNumber } from "../values.ts";

export interface Domain {
  length: number[];
  cells: number[];
  velocity_dimensions: number;
}

export type DraftDomain = Omit<Domain, "velocity_dimensions"> & { velocity_dimensions?: number };

export function domainReader({ section, number }: Keys): Reader<DraftDomain> {
  return section<DraftDomain>("[domain]", {
    length: perAxis(number(POSITIVE), "space"),
    cells: perAxis(number(wholeNumber(1, LIMITS.cellsPerAxis)), "space"),
    velocity_dimensions: optional(number(wholeNumber(1, 3))),
  });
}

export function checkDomain({ length, cells, velocity_dimensions }: Domain, report: Report): void {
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
