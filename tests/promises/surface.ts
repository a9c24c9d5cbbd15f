// What a program can rely on in a checkout, as a list of facts.
// `deno run -A tests/promises/surface.ts CHECKOUT` prints them; a release's are kept in this folder.
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Command } from "commander";
import { startNatsServer } from "../cluster/nats_server.ts";

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

const typeOf = (value: unknown) =>
  ArrayBuffer.isView(value) ? value.constructor.name : typeof value;

/** One line for each leaf of `value`: its path, and its type or, if `exactly`, its value. */
function describe(path: string, value: unknown, exactly = false): string[] {
  if (Array.isArray(value) && value.length > 0) {
    return value.flatMap((entry, i) => describe(`${path}[${exactly ? i : ""}]`, entry, exactly));
  }
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) {
    if (value === undefined || value === null) return [];
    const shown = typeof value === "number" ? Number(value.toPrecision(12)) : value;
    return [exactly ? `${path} = ${JSON.stringify(shown)}` : `${path}: ${typeOf(value)}`];
  }
  if (Array.isArray(value)) return exactly ? [`${path} = []`] : [`${path}: list`];
  return Object.entries(value).flatMap(([key, entry]) =>
    // Whether there are warnings is no promise.
    describe(`${path}.${key}`, key === "warnings" && Array.isArray(entry) ? [] : entry, exactly)
  );
}

async function commandFacts(root: string): Promise<string[]> {
  const { createProgram } = await import(pathToFileURL(join(root, "src/cli/program.ts")).href);
  const program: Command = await createProgram();
  return [program, ...program.commands].flatMap((command) => {
    const name = command === program ? "larmor" : `larmor ${command.name()}`;
    const needed = command.options.filter(({ mandatory }) => mandatory).map(({ long }) => long);
    const least = command.registeredArguments.filter(({ required }) => required).length;
    return [
      `${name} needs ${[`${least} arguments`, ...needed].join(", ")}`,
      ...command.options.flatMap(({ long, short, required, argChoices }) => [
        ...[long, short].filter(Boolean).map((flag) =>
          `${name} ${flag}${required ? " VALUE" : ""}`
        ),
        ...argChoices?.map((choice) => `${name} ${long} ${choice}`) ?? [],
      ]),
    ];
  });
}

async function libraryFacts(root: string, folder: string): Promise<string[]> {
  const library = await import(pathToFileURL(join(root, "mod.ts")).href);
  const facts = describe("mod.ts", { ...library });
  const out = join(folder, "library.zarr");
  const c = await library.loadCase(here("every_key.toml"));
  facts.push(...describe("loadCase", { ...c, name: undefined }, true));
  const other = await library.loadCase(here("other_choices.toml"));
  facts.push(...describe("loadCase, other choices", { ...other, name: undefined }, true));

  const stop = new AbortController();
  await library.runCase(c, {
    ...{ out, threads: 1, tile: [4], overwrite: true, maxWalltime: 600, signal: stop.signal },
    onStart: (start: object) => facts.push(...describe("onStart", start)),
    onProgress(progress: object) {
      facts.push(...describe("onProgress", progress));
      stop.abort();
    },
  });
  const longer = library.buildCase(c, { set: ["time.end=0.3"] });
  facts.push(...describe("runCase", await library.runCase(longer, { out, resume: true })));

  const store = await library.openStore(out);
  const { location, attributes, times, species, arrays } = store;
  facts.push(...describe("store", { location, attributes, times, species }));
  for (const [name, { dimensions }] of Object.entries<{ dimensions: string[] }>(arrays)) {
    facts.push(`store.arrays.${name} over ${dimensions.join(", ")}`);
  }
  return [
    ...facts,
    ...describe("store.arrays.E_x", arrays.E_x),
    ...describe("store.read", await store.read("density", { time: -1, species: "e", x: [0, 2] })),
    ...describe("store.history", await store.history()),
  ];
}

function launcher(root: string, cwd: string) {
  return (...args: string[]) =>
    new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        "-A",
        "--config",
        join(root, "deno.json"),
        join(root, "bin/larmor.ts"),
        ...args,
      ],
      cwd,
      stdin: "null",
      stdout: "piped",
      stderr: "null",
    }).spawn();
}

async function jsonFacts(root: string, folder: string): Promise<string[]> {
  const larmor = launcher(root, folder);
  const facts: string[] = [];
  const ask = async (label: string, ...args: string[]) => {
    const { code, stdout } = await larmor(...args, "--json").output();
    const lines = new TextDecoder().decode(stdout).split("\n").filter(Boolean);
    const answers = lines.map((line) => JSON.parse(line));
    facts.push(`${label} exits with ${code}`);
    for (const answer of answers) {
      // It is there only after the first second.
      delete answer.secondsLeft;
      facts.push(...describe(answer.event ? `${label}, ${answer.event}` : label, answer));
    }
    return answers;
  };

  const [shipped] = await ask("cases", "cases");
  facts.push(...shipped.map(({ name }: { name: string }) => `cases has ${name}`));
  await ask("cases NAME", "cases", "landau");
  const [checked] = await ask("check", "check", here("every_key.toml"));
  facts.push(...describe("check.case", { ...checked.case, name: undefined }, true));
  await ask("check with defaults", "check", "landau");
  await ask("run", "run", "landau", "--set", 'fields.E=["1e-4*cos(k*x)",0,0]');
  await ask("run of a bad case", "run", "landau", "--set", "time.end=-1");
  await ask("run out of time", "run", "weibel", "--max-walltime", "0.001s");
  await ask("status", "status", "landau.zarr");
  await ask("fit", "fit", "landau.zarr", "--quantity", "electric");
  await ask("sweep", "sweep", "landau", "--vary", "constants.k=0.4", "--out", "scan");
  await ask("status of a sweep", "status", "scan");
  await ask("fit of a sweep", "fit", "scan", "--quantity", "electric");
  return facts;
}

/** What `status --nats` says of a node that is busy with a run. */
async function clusterFacts(root: string, folder: string): Promise<string[]> {
  await using server = await startNatsServer();
  const larmor = launcher(root, folder);
  const shared = ["--nats", server.url, "--group", "few", "--threads", "1"];
  const endless = ["--set", "time.end=1e5", "--set", "output.every=1e5"];
  const busy = [
    larmor("node", ...shared),
    larmor("run", "landau", ...shared, ...endless, "--out", "long.zarr"),
  ];
  try {
    for (let attempt = 0; attempt < 60; attempt++) {
      await new Promise((resolve) => setTimeout(resolve, 1000));
      const { success, stdout } = await larmor("status", "--nats", server.url, "--json").output();
      const answer = success && JSON.parse(new TextDecoder().decode(stdout));
      if (answer && answer.runs[0]?.time > 0) return describe("status --nats", answer);
    }
    throw new Error("status --nats never showed the run");
  } finally {
    for (const child of busy) process.kill(child.pid, "SIGKILL");
    await Promise.all(busy.map((child) => child.output()));
  }
}

export async function surfaceOf(root: string): Promise<string[]> {
  const folder = await Deno.makeTempDir({ prefix: "larmor-surface-" });
  try {
    const facts = [
      ...await commandFacts(root),
      ...await libraryFacts(root, folder),
      ...await jsonFacts(root, folder),
      ...await clusterFacts(root, folder),
    ];
    return [...new Set(facts)];
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

if (import.meta.main) console.log((await surfaceOf(resolve(Deno.args[0]))).join("\n"));
