import { loadCase } from "../src/case/load.ts";
import { partition } from "../src/domain/partition.ts";
import { NodeSolver } from "../src/engine/solver.ts";
import { chooseBackend, type KernelRequest } from "../src/kernels/choice.ts";
import { prepare } from "../src/setup/prepare.ts";
import { countCalls } from "./operation_count.ts";

/** A titled table of figures. */
export interface Table {
  title: string;
  rows: Record<string, string | number>[];
}

export function formatTable({ title, rows }: Table): string {
  const head = Object.keys(rows[0]);
  const show = (value: string | number): string =>
    typeof value === "string" || Number.isInteger(value)
      ? `${value}`
      : `${Number(value.toPrecision(3))}`;
  const lines = [
    head,
    head.map(() => "---"),
    ...rows.map((row) => head.map((key) => show(row[key]))),
  ];
  return `${title}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export type Trial = () => number | Promise<number>;

/** Each trial's results, from rounds in which they take turns, so that all meet the same noise. */
export async function interleave(trials: Trial[], rounds: number): Promise<number[][]> {
  const results = trials.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, trial] of trials.entries()) results[i].push(await trial());
  }
  return results;
}

export function medianRatio(above: number[], below: number[]): number {
  return median(above.map((value, round) => value / below[round]));
}

export async function seconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export async function inScratch<Result>(
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = await Deno.makeTempDir({ prefix: "larmor-bench-" });
  try {
    return await work(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

export const METHODS = { "default": "", "paper's": "paper/" };

export function vortex(side: number, order: number): string[] {
  return [`domain.cells=[${side},${side}]`, `method.order=${order}`];
}

/** A warmed-up solver without a store. */
export interface Stepper extends Disposable {
  coefficients: number;
  /** The steps that the whole case takes, if they stay as long as the first. */
  plannedSteps: number;
  step(): Promise<unknown>;
  /** Steps for a short while, and returns the nanoseconds per coefficient and step. */
  trial(seconds?: number): Promise<number>;
  /** The share of the trials' time that these stages took. */
  shareOf(...stages: string[]): number;
  /** The multiply-adds of a step, for each coefficient. It spoils later trials. */
  countWork(): Promise<number>;
}

export async function stepper(
  name: string,
  set: string[],
  { threads = 1, kernels = "auto", computesHere, warmUp = 0.5 }: {
    threads?: number;
    kernels?: KernelRequest;
    /** `countWork` needs this. */
    computesHere?: boolean;
    warmUp?: number;
  } = {},
): Promise<Stepper> {
  const { case: c, coefficients: perCell, steps } = prepare(await loadCase(name, { set }));
  const layout = partition(c.domain.cells, [threads]);
  const { backend } = await chooseBackend(kernels, [], Infinity, { forecast: true });
  const solver = new NodeSolver({ case: c, partition: layout, threads, backend, computesHere });
  const coefficients = c.domain.cells.reduce((a, b) => a * b, perCell.reduce((a, b) => a + b));
  const step = (): Promise<unknown> => solver.step(1e6);
  let timed = 0;
  const stepFor = async (duration: number): Promise<number> => {
    // A fresh start keeps every trial in the same stretch of the run.
    if (solver.clock.time > c.time.end / 2) await solver.initialise();
    let [count, spent] = [0, 0];
    for (; count === 0 || spent < duration && solver.clock.time < c.time.end; count++) {
      spent += await seconds(step);
    }
    timed += spent;
    return 1e9 * spent / count / coefficients;
  };
  await solver.initialise();
  if (warmUp > 0) await stepFor(warmUp);
  solver.executor.stageTimes.clear();
  timed = 0;
  return {
    coefficients,
    plannedSteps: steps,
    step,
    trial: (duration = 0.2) => stepFor(duration),
    shareOf: (...stages) =>
      stages.reduce((sum, stage) => sum + (solver.executor.stageTimes.get(stage) ?? 0), 0) / timed,
    async countWork() {
      const counter = { multiplyAdds: 0 };
      for (const { kernels } of solver.executor.view.species) countCalls(kernels, counter);
      await step();
      return counter.multiplyAdds / coefficients;
    },
    [Symbol.dispose]: () => solver.close(),
  };
}
