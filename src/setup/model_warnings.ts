// Where a case asks for something that the equations, or their splitting in time, do not describe.
import { isGiven } from "../case/sections/applied.ts";
import type { Case, ResolvedCase } from "../case/types.ts";
import { pairsOf } from "../scheme/collisions/frequency.ts";
import { hasAppliedB, isDriven } from "../scheme/drive/applied.ts";
import { leavesCharge } from "../scheme/drive/outside_charge.ts";
import { compileProfile } from "../case/formula.ts";
import { spreadCentres, spreadTimes } from "../scheme/drive/time_scale.ts";
import { largestFrequency } from "./expected.ts";
import type { SpeciesLengths } from "./plasma_lengths.ts";
import type { Sample } from "./sample.ts";
import type { Scales } from "./scales.ts";
import { sourceParts } from "./source_parts.ts";
import { isUniform } from "./statistics.ts";

/** In units of c. */
const NEAR_LIGHT = 0.8;
/** Friction that is split from the rest of a step of z collision times is z^2 / 12 too weak. */
const LARGEST_SPLIT_EXPONENT = 0.5;
const LARGEST_FORMULA_ERROR = 0.02;
const LARGEST_ENERGY_OUTSIDE = 0.01;

const short = (value: number): number => Number(value.toPrecision(2));

export function modelWarnings(
  c: ResolvedCase,
  samples: Sample[],
  scales: Scales,
  lengths: SpeciesLengths[],
  step: number,
): string[] {
  const si = looksLikeSi(c, samples);
  return [
    ...si ? [si] : tooFast(c, samples),
    ...curlUnderAmpere(c),
    ...unbalancedSources(c),
    ...splitFriction(c, samples, scales, step),
    ...lengths.flatMap((own, s) => poorlyHeld(c, s, own)),
  ];
}

export function looksLikeSi(c: Case, samples: Sample[]): string | undefined {
  for (const [s, { name, charge, mass }] of c.species.entries()) {
    const density = samples.reduce(
      (most, { species }) => Math.max(most, ...species[s].map((part) => part.density)),
      0,
    );
    const odd = [
      charge !== 0 && Math.abs(charge) < 1e-9 && `charge ${short(charge)}`,
      mass < 1e-20 && `mass ${short(mass)}`,
      density > 1e9 && `density ${short(density).toExponential()}`,
    ].filter(Boolean);
    if (odd.length === 0) continue;
    return `species "${name}" has ${odd.join(" and ")}, which looks like SI, but Larmor is ` +
      "dimensionless: an electron has charge -1 and mass 1. " +
      (c.units
        ? "A density counts units.density"
        : `Set units.density = ${density > 1e9 ? short(density).toExponential() : "1e19"}`) +
      ', write density = 1, and give the rest as in temperature = "10*eV" and length = ["0.05*metre"]';
  }
}

/** Without light, and without units, c is only a name for the unit of velocity. */
function tooFast(c: Case, samples: Sample[]): string[] {
  const hasLight = c.fields.model === "maxwell";
  if (!hasLight && !c.units) return [];
  const isMagnetised = isGiven(c.fields.B) || hasAppliedB(c);
  return c.species.flatMap(({ name, charge }, s) => {
    let [drift, thermal] = [0, 0];
    for (const part of [...samples.flatMap(({ species }) => species[s]), ...sourceParts(c, s)]) {
      if (part.density === 0) continue;
      drift = Math.max(drift, Math.hypot(...part.velocity));
      thermal = Math.max(thermal, Math.sqrt(Math.max(...part.variance)));
    }
    const fastest = Math.max(drift, thermal);
    // An unmagnetised case in units of its thermal speed is electrostatic in all but name.
    const isNear = c.units || isMagnetised ? fastest >= NEAR_LIGHT : fastest > 1;
    if (!isNear || charge === 0 && !c.units) return [];
    const speeds = [
      drift >= NEAR_LIGHT && `a drift of ${short(drift)} c`,
      thermal >= NEAR_LIGHT && `a thermal speed of ${short(thermal)} c`,
    ].filter(Boolean);
    return `species "${name}" has ${speeds.join(" and ")}, but the model is non-relativistic; ` +
      (c.units
        ? 'write a temperature as "10*eV", and a velocity as "1e5*metre/second"'
        : 'for temperatures in eV add [units] and write "10*eV", and for velocities in thermal ' +
          'speeds set fields.model = "ampere"');
  });
}

function curlUnderAmpere(c: Case): string[] {
  if (c.fields.model !== "ampere" || !hasAppliedB(c) || c.domain.cells.length === 1) return [];
  return [
    'in more than one dimension, "ampere" lets the currents across an applied B give E a curl; ' +
    'for electrostatic waves set fields.model = "poisson"',
  ];
}

function unbalancedSources(c: Case): string[] {
  if (!leavesCharge(c)) return [];
  const rates = c.species.flatMap(({ charge, source = [] }) =>
    source.map(({ rate }) => ({ charge, at: compileProfile(rate, c) }))
  );
  let [net, whole] = [0, 0];
  for (const [x, y = 0, z = 0] of spreadCentres(c, 256)) {
    for (const t of spreadTimes(c, 16)) {
      const charges = rates.map(({ charge, at }) => charge * at(x, y, z, t) || 0);
      net += Math.abs(charges.reduce((sum, own) => sum + own));
      whole += charges.reduce((sum, own) => sum + Math.abs(own), 0);
    }
  }
  if (!(net > 1e-6 * whole)) return [];
  return [
    `the sources bring a net charge, whose opposite "${c.fields.model}" leaves behind at rest, as if ` +
    'they ionised a gas; if it is to make a field, set fields.model = "poisson"',
  ];
}

function splitFriction(c: Case, samples: Sample[], scales: Scales, step: number): string[] {
  const isMoving = scales.species.some(({ whole }, s) =>
    c.species[s].charge !== 0 && whole.velocity.some((drift) => drift !== 0)
  );
  const isStirred = isDriven(c) || !isUniform(samples) ||
    c.fields.model !== "none" && (isMoving || isGiven(c.fields.E));
  if (!isStirred) return [];
  return pairsOf(c).filter(({ first, second }) => first !== second).flatMap((pair) => {
    const [own, other] = [pair.first, pair.second].map((s) =>
      c.species[s].mass * scales.species[s].whole.density
    );
    const rate = largestFrequency(c, pair.frequency.profile) * (1 + own / other);
    const z = rate * step;
    if (!(z > LARGEST_SPLIT_EXPONENT && z < Infinity)) return [];
    return `${pair.frequency.key} makes ${
      short(z)
    } collisions a step between species, so they slip ` +
      `through each other ${short(100 * (z / 2 / Math.tanh(z / 2) - 1))}% too fast; if their ` +
      `conductivity or diffusion matters, set time.step = ${
        short(0.9 * LARGEST_SPLIT_EXPONENT / rate)
      }`;
  });
}

function poorlyHeld(c: ResolvedCase, s: number, { representation }: SpeciesLengths): string[] {
  if (!representation) return [];
  const { name, basis, order, velocity_range: ranges } = c.species[s];
  const { error, energy_outside: outside } = representation;
  const warnings = [];
  if (error > LARGEST_FORMULA_ERROR) {
    warnings.push(
      `the basis holds species.${name}.distribution only to ${
        short(Math.min(100, 100 * error))
      }% (rms); ` +
        (basis === "symmetric"
          ? `set species.${name}.order = ${2 * order}, or smooth its edges, as with tanh`
          : `set species.${name}.basis = "symmetric"`),
    );
  }
  if (outside > LARGEST_ENERGY_OUTSIDE && ranges) {
    const wider = ranges.map(([low, high]) =>
      [1.5 * low - high / 2, 1.5 * high - low / 2].map(short)
    );
    warnings.push(
      `${
        short(100 * outside)
      }% of the thermal energy of species.${name}.distribution lies beyond ` +
        `the basis, and is left out; set species.${name}.velocity_range = ${JSON.stringify(wider)}`,
    );
  }
  return warnings;
}
