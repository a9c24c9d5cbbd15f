// A check makes runs and claims about them. Each run is also held to conservation and to its warnings.
import { type Claim, largest } from "./claim.ts";
import { type Outcome, runTemporarily } from "./simulate.ts";

export interface Expectations {
  /** Overrides, as `--set` takes them. */
  set?: string[];
  /** A phrase from each warning that the run may give. Any other warning fails the check. */
  warns?: string[];
  /** The largest `mass_error`; 1e-14 by default. */
  mass?: number;
  /** The largest `energy_error`; 1e-12 by default. */
  energy?: number;
  /** The largest `gauss_error`, as a share of the largest rms charge. Not checked by default. */
  gauss?: number;
}

/** Runs a shipped case, or the tables of one. */
export type Simulate = (
  source: string | object,
  expectations?: Expectations,
) => Promise<Outcome & AsyncDisposable>;

export type Check = (simulate: Simulate) => Promise<Claim[]>;

/** Plain JSON data. */
export interface Findings {
  /** Those of the check, and a missed one for each broken expectation. */
  claims: Claim[];
  /** The largest over the check's runs. */
  errors: { mass?: number; energy?: number; gauss?: number };
  /** The expected phrases that were given. */
  warnings: string[];
}

export async function runCheck(check: Check): Promise<Findings> {
  const errors: Findings["errors"] = {};
  const warnings = new Set<string>();
  const misses: Claim[] = [];
  const miss = (claim: string, tolerance: string, measured: string): void => {
    misses.push({ claim, tolerance, measured, holds: false });
  };
  const limit = (kind: keyof typeof errors, value: number, most: number): void => {
    errors[kind] = Math.max(errors[kind] ?? 0, value);
    if (!(value <= most)) miss(`The ${kind} error`, `≤ ${most}`, value.toPrecision(2));
  };

  const simulate: Simulate = async (source, expectations = {}) => {
    const { set, warns = [], mass = 1e-14, energy = 1e-12, gauss } = expectations;
    const onWarning = (warning: string): void => {
      const phrase = warns.find((phrase) => warning.includes(phrase));
      if (phrase === undefined) miss("A warning", "expected", warning);
      else warnings.add(phrase);
    };
    const run = await runTemporarily(source, set, { threads: 1, onWarning });
    const peak = (column: string): number => largest(run.scalars[column].map(Math.abs));
    limit("mass", peak("mass_error"), mass);
    limit("energy", peak("energy_error"), energy);
    if (gauss !== undefined) limit("gauss", peak("gauss_error") / peak("charge_rms"), gauss);
    return run;
  };

  const claims = await check(simulate).catch((error: Error): Claim[] => {
    miss("The check", "runs", error.message);
    return [];
  });
  if (claims.length + misses.length === 0) miss("The check", "makes a claim", "none");
  return { claims: [...claims, ...misses], errors, warnings: [...warnings] };
}
