// The keys that say how a species is expanded in velocity, in [[species]] and in [method].
import { InputError } from "../../errors.ts";
import { choice, type Keys, oneOrPerAxis, perAxis } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import { forEachVelocityAxis, longestList, type Report, within } from "../report.ts";
import { optional, type Readers } from "../shapes.ts";
import { isTable, mustBe, NOT_NEGATIVE, POSITIVE, wholeNumber } from "../values.ts";

export type Basis = "uniform" | "local";

/** Damps Hermite order n >= 3 at the rate `rate * (n / order) ** power`. */
export interface Filter {
  rate: number;
  power: number;
}

/** What [method] may set for all species, and each species for itself. */
export interface Expansion {
  order: number;
  basis: Basis;
  filter: Filter | false;
}

/** What only a species may set. */
export interface BasisPlacement {
  /** Centre of a uniform basis, per velocity axis. */
  basis_velocity: number[];
  /** Mass times the variance of a uniform basis, per velocity axis; the scale of a local one. */
  basis_temperature: number[];
}

export type SpeciesExpansion = Partial<Expansion & BasisPlacement>;

export interface DraftSpeciesExpansion extends Omit<SpeciesExpansion, "basis_temperature"> {
  basis_temperature?: number | number[];
}

export function expansionReaders({ section, number }: Keys): Readers<Partial<Expansion>> {
  const filter = section<Filter>("filter = { rate = …, power = … }", {
    rate: number(NOT_NEGATIVE),
    power: number(POSITIVE),
  });
  return {
    order: optional(number(wholeNumber(3, LIMITS.order[0]))),
    basis: optional(choice("uniform", "local")),
    filter: optional((given) => isTable(given) ? filter(given) : readNoFilter(given)),
  };
}

export function speciesExpansionReaders(keys: Keys): Readers<DraftSpeciesExpansion> {
  return {
    ...expansionReaders(keys),
    basis_velocity: optional(perAxis(keys.number(), "velocity")),
    basis_temperature: optional(oneOrPerAxis(keys.number(POSITIVE))),
  };
}

function readNoFilter(given: unknown): false {
  if (given === false) return given;
  throw new InputError(mustBe("false or a table such as { rate = 2, power = 36 }", given));
}

export function expansionVelocityDimensions(draft: DraftSpeciesExpansion): number {
  return longestList([draft.basis_velocity, draft.basis_temperature]);
}

export function checkExpansion(
  { order }: Partial<Expansion>,
  velocities: number,
  report: Report,
): void {
  const most = LIMITS.order[velocities - 1];
  if (order !== undefined && order > most) {
    report(
      ["order"],
      `must be at most ${most} with ${velocities} velocity dimensions, not ${order}`,
    );
  }
}

/** Completes the keys of the expansion, and passes the species' other keys through. */
export function completeSpeciesExpansion<Draft extends DraftSpeciesExpansion>(
  draft: Draft,
  velocities: number,
  report: Report,
): Omit<Draft, keyof BasisPlacement> & Partial<BasisPlacement> {
  checkExpansion(draft, velocities, report);
  const { basis_velocity, basis_temperature, ...rest } = draft;
  const each = (given: number | number[], key: string): number[] =>
    forEachVelocityAxis(given, velocities, within(report, key));
  return {
    ...rest,
    ...basis_velocity && { basis_velocity: each(basis_velocity, "basis_velocity") },
    ...basis_temperature !== undefined &&
      { basis_temperature: each(basis_temperature, "basis_temperature") },
  };
}
