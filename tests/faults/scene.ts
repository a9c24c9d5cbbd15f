// scene.ts SEED COUNT FOLDER: one run of FOLDER/case.toml under the faults of one seed, resumed
// whenever it ends early. It prints the faults that struck, and how each command ended.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { assertSameBits, scratch } from "../cluster/harness.ts";
import { batchCluster, standingCluster, type Victim } from "./clusters.ts";
import { type Fault, isBatch, scheduleFaults, TIMEOUT_SECONDS } from "./schedule.ts";

/** Far beyond every limit of the run, of which the longest is two minutes without a server. */
const HANG_SECONDS = 420;

const [seed, count] = Deno.args.map(Number);
const shared = Deno.args[2];
await using folder = await scratch();
const out = `${folder.path}/run.zarr`;
// Every other standing cluster has a node to spare.
const cluster = isBatch(seed)
  ? batchCluster(folder.path)
  : await standingCluster(folder.path, seed % 4 === 0 ? 3 : 2);
const waiting = scheduleFaults(seed, count);
const struck: Fault[] = [];
const endings: (number | string)[] = [];
const unmended = new Map<() => unknown, Fault>();
let [story, steering] = ["", undefined];

const alarm = () =>
  setTimeout(() => {
    console.error(`seed ${seed} hangs:\n${story}${steering.log.text}${cluster.logs()}`);
    Deno.exit(1);
  }, 1000 * HANG_SECONDS);
let timer = alarm();

/** Gives what mends it. */
function strike({ kind }: Fault, { host, signal, hangFile, revive }: Victim): () => unknown {
  if (kind === "cut") return host.cut(), host.mend;
  if (kind === "freeze") return signal("SIGSTOP"), () => signal("SIGCONT");
  if (kind === "stall" || kind === "block") {
    Deno.writeTextFileSync(hangFile!, kind);
    return () => Deno.writeTextFileSync(hangFile!, "");
  }
  signal(kind === "kill" ? "SIGKILL" : "SIGTERM");
  return () => revive?.();
}

function mend(which: (fault: Fault, mender: () => unknown) => boolean) {
  const due = [...unmended].filter(([mender, fault]) => which(fault, mender));
  return Promise.all(due.map(([mender]) => (unmended.delete(mender), mender())));
}

function checkpoints(): string[] {
  try {
    return [...Deno.readDirSync(`${out}/checkpoints`)].map(({ name }) => name)
      .filter((name) => name.startsWith("step-"));
  } catch {
    return [];
  }
}

const isCommitted = (name) => existsSync(`${out}/checkpoints/${name}/commit`);

/** The run's own output is the clock, so faults strike alike on a machine of any speed. */
async function strikeWhile(isRunning: () => boolean, isResumed: boolean) {
  const restores = isResumed ? /going on from|"event":"start"/g : /going on from/g;
  const resumes = () => steering.log.text.match(restores)?.length ?? 0;
  while (waiting.length > 0) {
    const [fault, known, resumesBefore] = [waiting[0], checkpoints(), resumes()];
    let [moment, fresh] = [undefined, [] as string[]];
    while (!moment) {
      await sleep(10);
      if (!isRunning()) return;
      if (!steering.log.text.includes('"event":"start"')) continue;
      fresh = checkpoints().filter((name) => !known.includes(name));
      if (fault.moment === "resume" && resumes() > resumesBefore) moment = "resume";
      else if (fault.moment === "checkpoint" && !fresh.every(isCommitted)) moment = "checkpoint";
      else if (fresh.some(isCommitted)) moment = "step";
    }
    const victim = cluster.victim(waiting.shift()!);
    if (!victim) continue;
    const mender = strike(fault, victim);
    if (moment === "checkpoint" && fresh.every(isCommitted)) moment = "step";
    unmended.set(mender, fault);
    if (fault.seconds < Infinity) {
      setTimeout(() => mend((_, other) => other === mender), 1000 * fault.seconds);
    }
    struck.push({ ...fault, moment });
    steering.log.line(`== ${JSON.stringify(struck.at(-1))}`);
    clearTimeout(timer);
    timer = alarm();
  }
}

for (let isLast = false; endings.at(-1) !== 0;) {
  assert.ok(!isLast, `seed ${seed}: a resume without faults did not finish:\n${story}`);
  assert.ok(endings.length <= count + 3, `seed ${seed}: the run gets nowhere:\n${story}`);
  isLast = waiting.length === 0;
  const limits = isLast ? [] : [`--node-timeout=${TIMEOUT_SECONDS}s`, "--wait=30s"];
  steering = cluster.start([
    "run",
    `${shared}/case.toml`,
    "--out",
    out,
    "--resume",
    "--json",
    ...limits,
  ]);
  let isRunning = true;
  const striking = strikeWhile(() => isRunning, endings.length > 0);
  const { code, signal } = await steering.status;
  isRunning = false;
  await striking;
  endings.push(signal ?? code);
  await mend(({ kind }) => kind === "freeze");
  await cluster.ended();
  await mend(() => true);
  story += `${steering.log.text.replace(/^{"event":"(start|progress|result)".*\n/gm, "")}`;
  story += `${cluster.logs()}== ended with ${endings.at(-1)}\n`;
  assert.notEqual(code, 2, `seed ${seed}: the command was refused:\n${story}`);
}
await assertSameBits(out, `${shared}/reference.zarr`).catch((error) => {
  throw new Error(`seed ${seed}: ${error.message}\n${story}`);
});
console.log(JSON.stringify({ struck, endings, story }));
await folder[Symbol.asyncDispose]();
Deno.exit();
