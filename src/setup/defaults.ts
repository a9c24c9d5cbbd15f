// The settings that all species share. docs/settings.md gives the reasons for these rules.
import { isPoisson } from "../case/boundaries.ts";
import { hasOwnFields } from "../case/sections/applied.ts";
import type { Case, ResolvedCase, ResolvedSpecies, Scheme } from "../case/types.ts";
import { DIFFERENCES } from "../scheme/model.ts";
import { initialShape, streamingSpeed } from "../scheme/species_model.ts";
import { longestFirstStep } from "./first_step.ts";
import { rounded } from "./rounding.ts";
import type { Sample } from "./sample.ts";
import { activeWavenumber, type Scales } from "./scales.ts";
import { waveStep } from "./wave_step.ts";

export function adapts({ basis }: ResolvedSpecies): boolean {
  return basis === "auto" || basis === "symmetric";
}

/** Sixth order, unless a fixed basis asks for the fourth, or a fixed step is too long for it. */
function defaultSpaceOrder(
  { domain, time, fields, method }: Case,
  species: ResolvedSpecies[],
): number {
  const isLight = fields.model === "maxwell" && domain.velocity_dimensions > 1 &&
    method.maxwell !== "implicit";
  const perLength = Math.hypot(
    ...domain.cells.map((count, axis) => count > 1 ? count / domain.length[axis] : 0),
  );
  const isTooLong = isLight && (time.step ?? 0) * DIFFERENCES[6].peak * perLength > 2;
  return species.every(adapts) && !isTooLong ? 6 : 4;
}

export function resolveScheme(
  c: Case,
  species: ResolvedSpecies[],
  scales: Scales,
  obeysGauss: boolean,
): Scheme {
  const { method } = c;
  const convection = method.convection ?? "polynomial";
  const isCharged = species.some(({ charge }) => charge !== 0);
  const shared = {
    maxwell: method.maxwell ?? "explicit",
    gauss_cleaning: isCharged && hasOwnFields(c) && !isPoisson(c) &&
      (method.gauss_cleaning ?? (convection === "polynomial" && obeysGauss)),
  };
  if (convection === "hll") {
    return { convection, space_order: 2, integrator: method.integrator ?? "rk3", ...shared };
  }
  const speed = streamingSpeed(c.domain.cells.length, species.map(initialShape));
  return {
    convection,
    space_order: method.space_order ?? defaultSpaceOrder(c, species),
    grid_damping: method.grid_damping ??
      (speed > 0 ? rounded(0.6 * speed * activeWavenumber(c, speed, scales)) : 0),
    ...method.field_damping !== undefined && { field_damping: method.field_damping },
    ...shared,
  };
}

/** HLL updates all axes at once, so their CFL numbers add up. */
function stableCfl(c: Case, scheme: Scheme): number {
  if (scheme.convection === "polynomial") return 0.9;
  const axes = Math.max(1, c.domain.cells.filter((count) => count > 1).length);
  return scheme.integrator === "euler" ? 0.1 : rounded(0.8 / axes);
}

/** For the sake of fast waves, the CFL number falls to this at the least. */
const LOWEST_CFL = 0.08;

/** The case with a CFL number, if it gives neither that nor a step. */
export function withStep(c: ResolvedCase, samples: Sample[], scales: Scales): ResolvedCase {
  if (c.time.step !== undefined || c.time.cfl !== undefined) return c;
  const withCfl = (cfl: number): ResolvedCase => ({ ...c, time: { ...c.time, cfl } });
  const stable = stableCfl(c, c.method);
  const step = c.species.every(adapts) ? waveStep(c, samples, scales) : Infinity;
  if (step === Infinity) return withCfl(stable);
  const accurate = Number((step / longestFirstStep(withCfl(1), samples)).toPrecision(2));
  return withCfl(Math.min(stable, Math.max(LOWEST_CFL, accurate)));
}
