// The keys that say how a species is expanded in velocity, in [[species]] and in [method].
import { InputError } from "../../errors.ts";
import { choice, type Keys, oneOrPerAxis, perAxis } from "../keys.ts";
import { LIMITS } from "../limits.ts";
import { forEachVelocityAxis, longestList, type Report, within } from "../report.ts";
import { list, optional, type Readers } from "../shapes.ts";
import { isTable, mustBe, NOT_NEGATIVE, POSITIVE, type Rule, wholeNumber } from "../values.ts";

export type Basis = "auto" | "uniform" | "local" | "symmetric";

/**
 * Damps Hermite order n >= 3 at the rate `rate * (n / order) ** power`. With a cutoff, the rate
 * rises in the same way from that share of the order, and is zero below it.
 */
export interface Filter {
  rate: number;
  power: number;
  cutoff?: number;
}

/** What [method] may set for all species, and each species for itself. */
export interface Expansion {
  /** The highest order of any velocity axis. */
  order: number;
  /** The order of each axis, where they differ. */
  orders?: number[];
  basis: Basis;
  filter: Filter | false;
}

/** What only a species may set. */
export interface BasisPlacement {
  /** Centre of a uniform basis, per velocity axis. */
  basis_velocity: number[];
  /** Mass times the variance of a uniform basis, per velocity axis; the scale of a local one. */
  basis_temperature: number[];
  /** The ends of a symmetric basis at the start, per velocity axis. */
  velocity_range?: number[][];
}

export type SpeciesExpansion = Partial<Expansion & BasisPlacement>;

export interface DraftExpansion extends Omit<Partial<Expansion>, "order"> {
  order?: number | number[];
}

export interface DraftSpeciesExpansion
  extends DraftExpansion, Omit<Partial<BasisPlacement>, "basis_temperature"> {
  basis_temperature?: number | number[];
}

const SHARE: Rule = { wanted: "at least 0 and below 1", holds: (value) => value >= 0 && value < 1 };

export function expansionReaders({ section, number }: Keys): Readers<DraftExpansion> {
  const filter = section<Filter>("filter = { rate = …, power = … }", {
    rate: number(NOT_NEGATIVE),
    power: number(POSITIVE),
    cutoff: optional(number(SHARE)),
  });
  const order = number(wholeNumber(3, LIMITS.symmetricOrder[0]));
  return {
    order: optional(oneOrPerAxis(order)),
    orders: optional(perAxis(order, "velocity")),
    basis: optional(choice("auto", "uniform", "local", "symmetric")),
    filter: optional((given) => isTable(given) ? filter(given) : readNoFilter(given)),
  };
}

export function speciesExpansionReaders(keys: Keys): Readers<DraftSpeciesExpansion> {
  return {
    ...expansionReaders(keys),
    basis_velocity: optional(perAxis(keys.number(), "velocity")),
    basis_temperature: optional(oneOrPerAxis(keys.number(POSITIVE))),
    velocity_range: optional(
      perAxis(list(keys.number(), 2, 2, "a list of two ends, such as [-4, 4]"), "velocity"),
    ),
  };
}

function readNoFilter(given: unknown): false {
  if (given === false) return given;
  throw new InputError(mustBe("false or a table such as { rate = 2, power = 36 }", given));
}

export function expansionVelocityDimensions(draft: DraftSpeciesExpansion): number {
  return longestList([
    draft.order,
    draft.basis_velocity,
    draft.basis_temperature,
    draft.velocity_range,
  ]);
}

/** A list of orders becomes its highest as `order`, and `orders` if they differ. */
export function completeExpansion<Draft extends DraftExpansion>(
  draft: Draft,
  velocities: number,
  report: Report,
): Omit<Draft, "order"> & Partial<Expansion> {
  const { order: given, orders: listed, ...rest } = draft;
  const asked = listed ?? given;
  if (asked === undefined) return rest as Omit<Draft, "order">;
  const orders = forEachVelocityAxis(
    asked,
    velocities,
    within(report, listed ? "orders" : "order"),
  );
  const order = Math.max(...orders);
  if (listed && given !== undefined && given !== order) {
    report(["order"], `is ${given}, but the highest of orders is ${order}; give only order`);
  }
  const most = LIMITS.symmetricOrder[velocities - 1];
  if (order > most) {
    report(
      ["order"],
      `must be at most ${most} with ${velocities} velocity dimensions, not ${order}`,
    );
  }
  return {
    ...rest as Omit<Draft, "order">,
    order,
    ...orders.some((own) => own !== order) && { orders },
  };
}

/** Completes the keys of the expansion, and passes the species' other keys through. */
export function completeSpeciesExpansion<Draft extends DraftSpeciesExpansion>(
  draft: Draft,
  velocities: number,
  report: Report,
): Omit<Draft, "order" | "basis_temperature"> & SpeciesExpansion {
  const { basis_velocity, basis_temperature, velocity_range } = draft;
  const each = <T>(given: T | T[], key: string): T[] =>
    forEachVelocityAxis(given, velocities, within(report, key));
  velocity_range?.forEach(([lower, upper], axis) => {
    if (lower < upper) return;
    report(["velocity_range", axis], `runs from ${lower} to ${upper}; put the lower end first`);
  });
  return {
    ...completeExpansion(draft, velocities, report),
    ...basis_velocity && { basis_velocity: each(basis_velocity, "basis_velocity") },
    ...basis_temperature !== undefined &&
      { basis_temperature: each(basis_temperature, "basis_temperature") },
    ...velocity_range && { velocity_range: each<number[]>(velocity_range, "velocity_range") },
  } as Omit<Draft, "order" | "basis_temperature"> & SpeciesExpansion;
}
