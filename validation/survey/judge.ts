import process from "node:process";
import { largest } from "../claim.ts";
import { caseOf, compare, type Comparison, type Trial } from "../linear/follow.ts";
import { type Outcome, runTemporarily } from "../simulate.ts";

/** Of the linear solution's envelope. */
export const TOLERANCE = 0.02;

/**
 * In the last quarter of a saturated run the field energy exceeds its earlier peak by less than this.
 * Linear growth would give a factor of 10,000.
 */
const SATURATED_GAIN = 100;

export interface Verdict {
  passes: boolean;
  /** What was measured, or why the run failed. */
  summary: string;
  warnings: string[];
  /** Whether the run ended with an error, which tells its user as a warning does. */
  failed: boolean;
  /** Each species' basis and orders. */
  method: string;
  steps: number;
  /** CPU time of the run alone. */
  seconds: number;
  frames?: Comparison[];
}

type Measure = (run: Outcome) => Promise<Pick<Verdict, "passes" | "summary" | "frames">>;

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

export function judgeLinear(trial: Trial, set: string[] = []): Promise<Verdict> {
  return judge(trial, set, async (run) => {
    const frames = await compare(run, trial);
    const error = largest(frames.map(({ error }) => error));
    const size = largest(frames.map(({ sizeError }) => sizeError));
    const summary = `${percent(error)} (size ${percent(size)})`;
    return { passes: error <= TOLERANCE, summary, frames };
  });
}

/**
 * Where only a harmonic is unstable, it starts from the square of the seed, and may peak too late
 * for the planned run to show that. Such a run is made again, 1.5 times as long.
 */
export async function judgeSaturation(trial: Trial, set: string[] = []): Promise<Verdict> {
  const verdict = await judgePeak(trial, set);
  return verdict.passes || verdict.failed
    ? verdict
    : await judgePeak({ ...trial, end: 1.5 * trial.end }, set);
}

function judgePeak(trial: Trial, set: string[]): Promise<Verdict> {
  return judge(trial, set, ({ scalars }) => {
    const { time, electric_x, electric_y, electric_z, magnetic } = scalars;
    const uniform = Math.hypot(...trial.plasma.magnetic?.uniform ?? []) ** 2 * Math.PI /
      trial.plasma.k;
    const energy = magnetic.map((value, n) =>
      value - uniform + electric_x[n] + electric_y[n] + electric_z[n]
    );
    const late = time.findIndex((value) => value > 0.75 * trial.end);
    const gain = largest(energy.subarray(late)) / largest(energy.subarray(0, late));
    const drift = largest([...scalars.mass_error, ...scalars.energy_error].map(Math.abs));
    return Promise.resolve({
      passes: gain < SATURATED_GAIN && drift < 1e-11,
      summary: `late gain ${gain.toPrecision(2)}, drift ${drift.toExponential(0)}`,
    });
  });
}

async function judge(trial: Trial, set: string[], measure: Measure): Promise<Verdict> {
  const began = process.cpuUsage();
  const cpuSeconds = (): number => {
    const { user, system } = process.cpuUsage(began);
    return (user + system) / 1e6;
  };
  const facts = { warnings: [] as string[], method: "", steps: 0 };
  let run: Outcome & AsyncDisposable;
  try {
    run = await runTemporarily(caseOf(trial), set, {
      threads: 1,
      onStart: ({ setup }) => facts.method = setup.case.species.map(describeBasis).join(", "),
      onProgress: ({ step }) => facts.steps = step,
      onWarning: (warning) => facts.warnings.push(warning),
    });
  } catch (error) {
    const summary = (error as Error).message;
    return { ...facts, seconds: cpuSeconds(), passes: false, failed: true, summary };
  }
  await using _ = run;
  return { ...facts, seconds: cpuSeconds(), failed: false, ...await measure(run) };
}

function describeBasis(species: { basis: string; order: number; orders?: number[] }): string {
  return `${species.basis} ${species.orders?.join("x") ?? species.order}`;
}
