// Runs a case as it is, and again with a finer grid, a higher order and a shorter step, each alone.
import { isDeepStrictEqual } from "node:util";
import type { Case } from "../case/types.ts";
import { InputError, RunError } from "../errors.ts";
import { runCase } from "../run/local.ts";
import type { RunOptions } from "../run/types.ts";
import { prepare } from "../setup/prepare.ts";
import { openStore } from "../store/reader.ts";
import { energiesOf } from "./energies.ts";
import { type EnergyVerdict, judgeEnergies, type Sampled, TOLERANCE } from "./errors.ts";
import { refine, refinementsOf, type Resolution } from "./refinements.ts";

export interface Member {
  name: "base" | Resolution;
  /** How it differs from the case. */
  set: string[];
  /** The time reached, and the steps that it took. */
  time: number;
  steps: number;
  warnings: string[];
  /** Why it failed. */
  message?: string;
}

/** Plain JSON data. */
export interface Convergence {
  /** Whether every energy is within the tolerance to the end. */
  converged: boolean;
  tolerance: number;
  end: number;
  energies: EnergyVerdict[];
  /** What limits the energy that is lost first. */
  limit?: Resolution;
  /** The overrides to try next; none if the case is converged, or if that limit cannot be raised. */
  set: string[];
  runs: Member[];
}

export interface ConvergeOptions
  extends Pick<RunOptions, "threads" | "overwrite" | "signal" | "onProgress" | "onWarning"> {
  /** A folder or `s3://` prefix, for a store of each run. Runs that it holds already are resumed. */
  out: string;
  onMember?: (name: Member["name"], set: string[]) => void;
}

const SAMPLES = 2000;

/** Undefined if the signal stopped it. If the case itself fails, so does this. */
export async function converge(
  c: Case,
  options: ConvergeOptions,
): Promise<Convergence | undefined> {
  const setup = prepare(c);
  const refinements = refinementsOf(c, setup);
  const plans = [{ resolution: "base" as const, set: [] }, ...refinements].map((refinement) => ({
    name: refinement.resolution,
    set: refinement.set,
    case: refine(c, refinement.set),
    out: `${options.out.replace(/\/+$/, "")}/${refinement.resolution}.zarr`,
  }));
  for (const plan of plans) await checkResumable(plan.case, plan.out, options.overwrite);

  const { end } = c.time;
  const times = new Float64Array(SAMPLES + 1).map((_, n) => end * n / SAMPLES);
  const runs: Member[] = [];
  const samples: Sampled[] = [];
  for (const { name, set, case: member, out } of plans) {
    options.onMember?.(name, set);
    let message: string | undefined;
    try {
      const result = await runCase(member, { ...options, out, resume: !options.overwrite });
      if (options.signal?.aborted) return;
      if (result.status !== "finished") throw new RunError(result.message ?? "it stopped early");
    } catch (error) {
      if (name === "base" || !(error instanceof RunError)) throw error;
      message = error.message;
    }
    const store = await openStore(out).catch((error) => {
      throw message === undefined ? error : new RunError(`the ${name} run failed: ${message}`);
    });
    const { progress: { time, step }, warnings } = store.attributes;
    runs.push({ name, set, time, steps: step, warnings, ...message !== undefined && { message } });
    samples.push({ energies: await energiesOf(store, times), step: time / step });
  }

  const refined = new Map(refinements.map(({ resolution }, i) => [resolution, samples[i + 1]]));
  const energies = judgeEnergies(times, setup.case.method, samples[0], refined);
  const [first] = energies.filter(({ until }) => until < times[SAMPLES])
    .sort((a, b) => a.until - b.until);
  const next = refinements.find(({ resolution }) => resolution === first?.limit);
  const isBetter = next && !next.isCoarser &&
    runs.find(({ name }) => name === next.resolution)!.message === undefined;
  return {
    converged: first === undefined,
    tolerance: TOLERANCE,
    end,
    energies,
    ...first && { limit: first.limit },
    set: isBetter ? next.set : [],
    runs,
  };
}

/** A resume may change the step, but a run with two steps would spoil the comparison. */
async function checkResumable(c: Case, out: string, overwrite = false): Promise<void> {
  const resolved = prepare(c).case;
  if (overwrite) return;
  const stored = await openStore(out).then(({ attributes }) => attributes.case, (error) => {
    if (!(error instanceof InputError)) throw error;
  });
  const plain = (value: object): unknown => JSON.parse(JSON.stringify({ ...value, name: "" }));
  if (stored && !isDeepStrictEqual(plain(stored), plain(resolved))) {
    throw new InputError(
      `${out} holds a run of another case; choose another --out, or --overwrite`,
    );
  }
}
