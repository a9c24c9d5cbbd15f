import * as z from "zod";
import { buildCase } from "../../case/load.ts";
import type { Case, ResolvedCase } from "../../case/types.ts";
import { product, tileCounts } from "../../domain/tiles.ts";
import { RunError } from "../../errors.ts";
import type { Plan } from "../../run/types.ts";
import type { RunRecord } from "../membership/records.ts";

/** These become parts of paths. */
const word = z.string().regex(/^\w[\w.-]{0,99}$/);

const planShape = z.looseObject({
  location: z.string(),
  epoch: z.int().nonnegative(),
  token: word,
  case: z.unknown(),
  partition: z.object({
    tile: z.array(z.int().positive()),
    owners: z.array(z.int().nonnegative()),
  }),
  warnings: z.array(z.string()),
  checkpoints: z.array(word),
  framesDue: z.array(z.number()),
  origin: z.object({ location: z.string(), checkpoint: word, step: z.int(), time: z.number() })
    .optional(),
  steps: z.number().optional(),
});

/** Holds the plan in a run's record to the checks that a case file gets, and to the record. */
export function checkPlan({ plan: data, location, ranks }: RunRecord): Plan {
  const parsed = planShape.safeParse(data);
  if (!parsed.success) throw malformed(parsed.error.issues[0].path.join(".") || "shape");
  const plan = parsed.data;
  if (plan.location !== location) throw malformed("location");
  const c = buildCase(plan.case);
  if (!isResolved(c)) throw malformed("case");
  const { tile, owners } = plan.partition;
  const { cells } = c.domain;
  const dealt = tile.length === cells.length &&
    tile.every((size, axis) => size <= cells[axis]) &&
    owners.length === product(tileCounts(cells, tile)) &&
    owners.every((rank) => rank < ranks.length) && new Set(owners).size === ranks.length;
  if (!dealt) throw malformed("partition");
  return { ...plan, case: c };
}

function isResolved(c: Case): c is ResolvedCase {
  const { convection, space_order, maxwell, gauss_cleaning } = c.method;
  const expansions = c.species.flatMap((species) => [
    species.order,
    species.basis,
    species.filter,
    species.basis_velocity,
    species.basis_temperature,
  ]);
  return ![convection, space_order, maxwell, gauss_cleaning, c.time.cfl ?? c.time.step]
    .includes(undefined) && !expansions.includes(undefined);
}

function malformed(part: string): RunError {
  return new RunError(`the run sent a plan with a malformed ${part}`);
}
