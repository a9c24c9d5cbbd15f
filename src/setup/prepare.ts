import type { Case, ResolvedCase } from "../case/types.ts";
import { product } from "../domain/tiles.ts";
import { InputError } from "../errors.ts";
import { coefficientCount } from "../hermite/indices.ts";
import { MOST_TERMS } from "../scheme/memory/exact_sums.ts";
import { resolveScheme, withStep } from "./defaults.ts";
import { resolveSpecies } from "./expansion.ts";
import { expansionWarnings } from "./expansion_warnings.ts";
import { withFieldDamping } from "./field_damping.ts";
import { firstStep } from "./first_step.ts";
import { initialWarnings, obeysGauss } from "./initial_warnings.ts";
import { resolveOutput } from "./marginal_ranges.ts";
import { lightWarnings } from "./light_warnings.ts";
import { modelWarnings } from "./model_warnings.ts";
import { speciesLengths } from "./plasma_lengths.ts";
import { checkRunFormulas, formulaWarnings } from "./run_formulas.ts";
import { checkProfiles, sampleCase } from "./sample.ts";
import { measureScales } from "./scales.ts";
import { seedWarnings } from "./seed_warnings.ts";
import type { Setup } from "./types.ts";

/** Past this, the time could no longer count the steps. */
const MOST_STEPS = 1e12;

/**
 * Checks the initial state of a case and makes every choice that it leaves open. `admit` may refuse
 * the result, as too large, say, before the slow check of every cell.
 */
export function prepare(c: Case, admit?: (resolved: ResolvedCase) => void): Setup {
  const cells = product(c.domain.cells);
  if (cells > MOST_TERMS) {
    throw new InputError(
      `${c.name}: domain.cells makes ${cells} cells, which cannot fit in memory; the limit is ${MOST_TERMS}`,
    );
  }
  checkRunFormulas(c);
  const samples = sampleCase(c);
  const scales = measureScales(c, samples);
  const isGaussMet = obeysGauss(c, samples, scales);
  const species = c.species.map((_, s) => resolveSpecies(c, s, samples, scales));
  const method = resolveScheme(c, species, scales, isGaussMet);
  const output = resolveOutput(c, samples, scales);
  const timed = withStep({ ...c, species, method, output }, samples, scales);
  const resolved = withFieldDamping(timed, samples, scales);
  checkOrders(resolved);
  admit?.(resolved);
  if (cells > samples.length) checkProfiles(c);
  const step = firstStep(resolved, samples);
  if (step.steps > MOST_STEPS) {
    throw new InputError(
      `${c.name}: time.end = ${c.time.end} takes ${step.steps.toExponential(0)} steps, as set by ` +
        `${step.stepLimit}; check the units, or lower it`,
    );
  }
  const coefficients = species.map(({ order, orders }) =>
    coefficientCount(orders ?? order, c.domain.velocity_dimensions)
  );
  const lengths = speciesLengths(resolved, samples);
  return {
    ...step,
    case: resolved,
    warnings: [
      ...modelWarnings(resolved, samples, scales, lengths, step.step),
      ...formulaWarnings(c),
      ...initialWarnings(resolved, samples, isGaussMet),
      ...expansionWarnings(c, resolved, samples, scales),
      ...lightWarnings(resolved, samples, scales, step.step),
      ...seedWarnings(c, samples, scales),
      ...step.warnings,
    ],
    coefficients,
    lengths,
    stateBytes: 8 * cells * coefficients.reduce((sum, count) => sum + count, 6),
  };
}

/** Between local bases, a polynomial of degree p keeps the moments up to the order less p. */
function checkOrders({ name, species, method }: ResolvedCase): void {
  const needed = method.space_order + 2;
  for (const { name: which, order, basis } of species) {
    if (method.convection === "polynomial" && basis === "local" && order < needed) {
      throw new InputError(
        `${name}: species.${which}.order is ${order}, but polynomial convection in a local basis ` +
          `conserves energy only from order ${needed}; raise it, or set method.convection = "hll"`,
      );
    }
  }
}
