// Runs on nodes against one thread. `deno run -A bench/nodes.ts` prints the tables of
// docs/cluster.md.

import { loadCase } from "../src/case/load.ts";
import { runOnCluster } from "../src/cluster/coordinator/run.ts";
import { prepare } from "../src/setup/prepare.ts";
import { KERNELS_VARIABLE } from "../src/kernels/choice.ts";
import { runCase } from "../src/run/local.ts";
import type { Progress, RunOptions, RunResult } from "../src/run/types.ts";
import { natsServerProgram } from "../tests/cluster/nats_server.ts";
import { inScratch, median } from "./measuring.ts";
import {
  FORECAST,
  type Forecast,
  forecast,
  type StepCosts,
  twoNodeSeconds,
} from "./scaling_model.ts";
import { measureStepCosts, SIDE, SIZE } from "./model_inputs.ts";
import { measureTransport, type TransportCosts } from "./transport.ts";

export interface MethodOnNodes extends StepCosts {
  method: string;
  /** Seconds of a step: measured on one thread and on two one-thread nodes, and modelled. */
  oneThread: number;
  twoNodes: number;
  twoNodesModel: number;
  /** The median over the pairs of runs. */
  speedUp: number;
  forecast: Forecast[];
}

export interface NodeFigures {
  methods: MethodOnNodes[];
  /** Peak bytes of the largest node, with the default method. */
  memory: { nodes: number; bytes: number }[];
  sixteenNodes: { status: string; nodes: number; steps: number };
  transport: TransportCosts;
}

/** A long run takes native kernels by itself, where there is a compiler. */
const METHODS = [
  { method: "Default", name: "orszag-tang", kernels: "auto" },
  { method: "Default, `--kernels wasm`", name: "orszag-tang", kernels: "wasm" },
  { method: "The paper's", name: "paper/orszag-tang", kernels: "auto" },
] as const;
const PAIRS = 5;
/** Steps count once the kernels are compiled and the first frame is stored. */
const WARM_UP = { steps: 2, seconds: 1 };
const TIMED = { steps: 3, seconds: 2 };

export async function benchNodes(): Promise<NodeFigures> {
  Deno.env.set("LARMOR_NATS_SERVER", natsServerProgram());
  const transport = await measureTransport();
  const methods = [];
  for (const method of METHODS) methods.push(await compare(method, transport));

  const memory = [];
  const large = await loadCase(METHODS[0].name, { set: [...SIZE, "time.end=0.01"] });
  for (const nodes of [1, 2, 4]) {
    const result = await inScratch((out) => runOnCluster(large, { out, nodes, threads: 1 }));
    memory.push({ nodes, bytes: Math.max(...result.nodes.map(({ peakMemory }) => peakMemory)) });
  }

  const set = ["domain.cells=[32,32]", "method.order=6", "time.end=0.2"];
  const small = await loadCase(METHODS[0].name, { set });
  const many = await inScratch((out) => runOnCluster(small, { out, nodes: 16, threads: 1 }));
  const sixteenNodes = { status: many.status, nodes: many.nodes.length, steps: many.step };
  return { methods, memory, sixteenNodes, transport };
}

async function compare(
  { method, name, kernels }: typeof METHODS[number],
  transport: TransportCosts,
): Promise<MethodOnNodes> {
  const c = await loadCase(name, { set: SIZE });
  using restore = new DisposableStack();
  const asked = Deno.env.get(KERNELS_VARIABLE) ?? "auto";
  restore.defer(() => Deno.env.set(KERNELS_VARIABLE, asked));
  Deno.env.set(KERNELS_VARIABLE, kernels);
  const pairs = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const one = await timeSteps((options) => runCase(c, options));
    const two = await timeSteps((options) => runOnCluster(c, { ...options, nodes: 2 }));
    pairs.push({ one, two });
  }
  const oneThread = median(pairs.map(({ one }) => one));
  const costs = await measureStepCosts(name, kernels);
  return {
    method,
    oneThread,
    twoNodes: median(pairs.map(({ two }) => two)),
    twoNodesModel: twoNodeSeconds(SIDE, costs, transport),
    speedUp: median(pairs.map(({ one, two }) => one / two)),
    ...costs,
    forecast: FORECAST.nodes.map((nodes) => forecast(prepare(c).case, nodes, costs, transport)),
  };
}

/** Seconds of a step on one thread a process, from the run's own progress reports. */
async function timeSteps(run: (options: RunOptions) => Promise<RunResult>): Promise<number> {
  const enough = new Error("enough steps are timed");
  let first: Progress | undefined;
  let seconds = NaN;
  const onProgress = (now: Progress): void => {
    if (!first) {
      if (now.step >= WARM_UP.steps && now.seconds >= WARM_UP.seconds) first = now;
    } else if (
      now.step - first.step >= TIMED.steps && now.seconds - first.seconds >= TIMED.seconds
    ) {
      seconds = (now.seconds - first.seconds) / (now.step - first.step);
      // Unlike an orderly stop, this spends no time on a checkpoint.
      throw enough;
    }
  };
  await inScratch((out) => run({ out, threads: 1, onProgress })).catch((error) => {
    if (error !== enough) throw error;
  });
  return seconds;
}

/** The figures as Markdown. */
export function formatNodes({ methods, memory, sixteenNodes, transport }: NodeFigures): string {
  const round = (value: number): string => `${Number(value.toPrecision(3))}`;
  const ms = (seconds: number): string => `${round(1e3 * seconds)} ms`;
  const mb = (bytes: number): string => `${round(bytes / 1e6)} MB`;
  const table = (head: string[], rows: (string | number)[][]): string =>
    [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
  const byMethod = (label: string, cell: (method: MethodOnNodes) => string): string[] => [
    label,
    ...methods.map(cell),
  ];
  const perMb = (seconds: number): string => `${ms(1e6 * seconds)}/MB`;
  const paths = [transport.oneServer, transport.mesh];
  const { side, threads, gigabits } = FORECAST;
  return [
    `Measured on Orszag-Tang, ${SIDE} x ${SIDE} cells, order 12:`,
    table(byMethod("For a step", ({ method }) => method), [
      byMethod("One thread", ({ oneThread }) => ms(oneThread)),
      byMethod("Two one-thread nodes", ({ twoNodes }) => ms(twoNodes)),
      byMethod("Speed-up", ({ speedUp }) => speedUp.toFixed(2)),
      byMethod("Two nodes by the model", ({ twoNodesModel }) => ms(twoNodesModel)),
      byMethod("Compute for a cell, `c`", ({ cellSeconds }) => `${round(1e6 * cellSeconds)} µs`),
      byMethod(
        "Ghost cells `g`, convection `v`",
        (m) => [m.ghostShare, m.convectionShare].map((share) => share.toFixed(2)).join(", "),
      ),
      byMethod("Halo for a face cell, `b`", ({ faceBytes }) => `${round(faceBytes / 1e3)} kB`),
      byMethod(
        "Exchanges `X`, reductions `R`",
        (m) => `${round(m.exchanges)}, ${round(m.reductions)}`,
      ),
    ]),
    table([`With nats-server ${transport.serverVersion} on loopback`, "Measured"], [
      [
        "A small message `L`: one server, mesh",
        paths.map((path) => ms(path.roundSeconds)).join(", "),
      ],
      [
        "Servers' CPU `s`: one server, mesh",
        paths.map((path) => perMb(path.secondsPerByte)).join(", "),
      ],
      ["Nodes' CPU to send and receive, `n`", perMb(transport.nodeSecondsPerByte)],
      ["The same on the client library", perMb(transport.librarySecondsPerByte)],
      ...memory.map(({ nodes, bytes }) => [`Peak memory of a node, of ${nodes}`, mb(bytes)]),
      [
        `A small run on ${sixteenNodes.nodes} nodes`,
        `${sixteenNodes.status} after ${sixteenNodes.steps} steps`,
      ],
    ]),
    `A forecast, not a measurement, for ${side} x ${side} cells, where each machine ` +
    `has ${threads} cores and a ${gigabits} Gbit/s link. ` +
    "It gives the time of a step and, in brackets, the parallel efficiency:",
    table(
      ["Method", "Nodes", "Halo of a node", "One server", "Mesh"],
      methods.flatMap(({ method, forecast }) =>
        forecast.map(({ nodes, haloBytes, oneServer, mesh, ideal }) => {
          const step = (time: number): string => `${ms(time)} (${Math.round(100 * ideal / time)}%)`;
          return [method, nodes, mb(haloBytes), step(oneServer), step(mesh)];
        })
      ),
    ),
  ].join("\n\n");
}

if (import.meta.main) console.log(formatNodes(await benchNodes()));
