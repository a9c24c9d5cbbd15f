// The three ways to resolve a case better, as overrides that `--set` takes.
import { LIMITS } from "../case/limits.ts";
import { buildCase } from "../case/load.ts";
import { orderSetting } from "../case/settings.ts";
import type { Case, ResolvedCase, ResolvedSpecies } from "../case/types.ts";
import { prepare } from "../setup/prepare.ts";
import { rounded } from "../setup/rounding.ts";
import type { Setup } from "../setup/types.ts";

export type Resolution = "grid" | "order" | "step";

export interface Refinement {
  resolution: Resolution;
  set: string[];
  /** The orders are at their limit, so the comparison is with lower ones. */
  isCoarser?: boolean;
}

/** Cells and orders are multiplied by this. The step is halved. */
export const FACTOR = 1.5;

/** Those that apply: a box of one cell has no grid to refine, and a vacuum no order. */
export function refinementsOf(c: Case, setup: Setup): Refinement[] {
  const { domain, species } = setup.case;
  return [
    ...domain.cells.some((count) => count > 1) ? [finerGrid(c)] : [],
    ...species.length > 0 ? [higherOrder(c, setup.case)] : [],
    shorterStep(c, setup),
  ];
}

/** A checked case holds a list of orders in two keys, and an override names only one. */
export function refine(c: Case, set: string[]): Case {
  const asGiven = <T extends { orders?: number[] }>({ orders, ...rest }: T): object =>
    orders ? { ...rest, order: orders } : rest;
  return buildCase({ ...c, species: c.species.map(asGiven), method: asGiven(c.method) }, { set });
}

/** A fixed step must shrink with the stable one. */
function withFixedStep({ time }: Case, divisor: number): string[] {
  return time.step === undefined ? [] : [`time.step=${rounded(time.step / divisor)}`];
}

function finerGrid(c: Case): Refinement {
  const cells = c.domain.cells.map((count) => count > 1 ? Math.ceil(FACTOR * count) : 1);
  return { resolution: "grid", set: [`domain.cells=[${cells}]`, ...withFixedStep(c, FACTOR)] };
}

function higherOrder(c: Case, { species, domain }: ResolvedCase): Refinement {
  const highest = ({ basis }: ResolvedSpecies): number =>
    (basis === "symmetric" ? LIMITS.symmetricOrder : LIMITS.order)[domain.velocity_dimensions - 1];
  // A small rise would make a small difference, however wrong both runs were.
  const isCoarser = species.some((one) => 1.25 * one.order > highest(one));
  const factor = isCoarser ? 1 / FACTOR : FACTOR;
  const set = species.map((one, s) => {
    const orders = (one.orders ?? [one.order]).map((order) =>
      Math.min(highest(one), Math.max(3, Math.ceil(factor * order)))
    );
    const { key, value } = orderSetting(c, s, orders);
    return `${key}=${value}`;
  });
  return isCoarser
    ? { resolution: "order", set, isCoarser }
    : { resolution: "order", set: [...set, ...withFixedStep(c, Math.sqrt(FACTOR))] };
}

/** Where frames come so often that they cut the steps short, halving the setting is not enough. */
function shorterStep(c: Case, setup: Setup): Refinement {
  const { cfl, step } = setup.case.time;
  for (let divisor = 2;; divisor *= 2) {
    const set = step === undefined
      ? [`time.cfl=${rounded(cfl! / divisor)}`]
      : withFixedStep(c, divisor);
    const isShorter = prepare(refine(c, set)).steps >= FACTOR * setup.steps;
    if (isShorter || divisor >= 2 ** 20) return { resolution: "step", set };
  }
}
