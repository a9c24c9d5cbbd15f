import assert from "node:assert/strict";
import { createProgram } from "../../src/cli/program.ts";
import { openStore } from "../../src/store/reader.ts";
import { PLASMA } from "../case/plasma.ts";
import { larmor, ROOT, spawnLarmor } from "./larmor.ts";

/** A folder that holds only a.toml. */
async function folderWithCase() {
  const cwd = await Deno.realPath(await Deno.makeTempDir());
  await Deno.writeTextFile(`${cwd}/a.toml`, PLASMA);
  return {
    cwd,
    entries: () => [...Deno.readDirSync(cwd)].map(({ name }) => name).sort(),
    [Symbol.asyncDispose]: () => Deno.remove(cwd, { recursive: true }),
  };
}

const events = (text) => text.trimEnd().split("\n").map((line) => JSON.parse(line));

Deno.test("--version is that of the package, and every command's help has an example", async () => {
  const { version } = JSON.parse(await Deno.readTextFile(`${ROOT}package.json`));
  assert.deepEqual(await larmor(["--version"]), { code: 0, stdout: `${version}\n`, stderr: "" });
  const { commands } = await createProgram();
  assert.equal(commands.length, 12);
  for (const command of commands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => help += text }).outputHelp();
    assert.match(help, new RegExp(`Examples?:\\n +larmor ${command.name()}\\b`));
  }
});

Deno.test("run opens with the set-up, closes with errors and output, and keeps a store", async () => {
  await using folder = await folderWithCase();
  const first = await larmor(["run", "a.toml"], folder);
  assert.equal(first.code, 0, first.stderr);
  assert.match(first.stderr, /^a\.toml\n +grid +1D1V, 8 cells.*ions: charge 1, mass 25.*100%/s);
  assert.ok(!first.stderr.includes("\r"));
  assert.match(first.stdout, /^Finished at t = 2,.*mass_error.*energy_error.*compute.*halo wait/s);
  assert.ok(first.stdout.includes(`${folder.cwd}/a.zarr (21 frames)`));

  const again = await larmor(["run", "a.toml", "--set", "constants.k=1"], folder);
  assert.equal(again.code, 2);
  assert.match(again.stderr, /--overwrite/);
  assert.match((await larmor(["run", "a.toml", "--resume"], folder)).stdout, /^Already finished/);
});

Deno.test("bad input exits 2 with its cause, no stack trace and nothing written", async () => {
  await using folder = await folderWithCase();
  // 20,825 coefficients of two species in 60,000 cells are 20 GB, more than a process can hold.
  const tooLarge =
    "--set domain.cells=[6e4] --set domain.velocity_dimensions=3 --set method.order=48";
  const causes = {
    "rnu a.toml": /Did you mean run/,
    "run": /missing required argument/,
    "run b.toml": /b.toml: there is no such file/,
    "run a.toml --set method.oder=3": /a.toml: method.oder is not a setting; did you mean "order"/,
    "run a.toml --set species.0.maxwellian.density=cos(k*x)": /a.toml: .*density/,
    "run a.toml --set time.step=5 --set output.every=2": /a.toml: .*time.step/,
    [`run a.toml ${tooLarge}`]: /memory/,
    "run a.toml --threads 0": /whole number/,
    "run a.toml --tile 4x4": /tile/,
    "run a.toml --resume --overwrite": /give only one/,
    "run a.toml --nats-user me": /--nats-user needs --nats/,
    [`check a.toml ${tooLarge}`]: /memory/,
    "cases webel": /did you mean "weibel"/,
    "cases \x1b[2J": /"\uFFFD\[2J" is not/,
  };
  for (const [line, cause] of Object.entries(causes)) {
    const { code, stdout, stderr } = await larmor(line.split(" "), folder);
    assert.deepEqual([code, stdout], [2, ""], `${line}: ${stderr}`);
    assert.match(stderr, cause);
    assert.doesNotMatch(stderr, /\.ts:\d+/);
  }
  assert.deepEqual(folder.entries(), ["a.toml"]);
});

Deno.test("check shows the choices and the warnings, and writes nothing", async () => {
  await using folder = await folderWithCase();
  const args = [
    "check",
    "a.toml",
    "--set",
    "fields.B=['sin(k*x)', 0, 0]",
    "--set",
    "method.order=8",
  ];
  const text = await larmor(args, folder);
  assert.equal(text.code, 0, text.stderr);
  // There are (8 + 3)! / (8! 3!) coefficients up to order 8 in three dimensions.
  assert.match(text.stdout, /1D3V.*order 8 \(165 moments a cell\).*steps.*memory/s);
  assert.match(text.stderr, /^warning: .*div/m);
  const json = JSON.parse((await larmor([...args, "--json"], folder)).stdout);
  assert.deepEqual([json.coefficients, json.case.method.convection], [[165, 165], "polynomial"]);
  assert.deepEqual(folder.entries(), ["a.toml"]);
});

Deno.test("check --nodes shares out a run that no one process can hold", async () => {
  const large =
    "--set domain.cells=[12e4] --set domain.velocity_dimensions=3 --set method.order=48";
  const line = `check landau ${large} --nodes 8 --threads 1 --json`;
  const { stateBytes, memoryBytes } = JSON.parse((await larmor(line.split(" "))).stdout);
  assert.ok(memoryBytes > stateBytes / 8 && memoryBytes < stateBytes / 4, `${memoryBytes}`);
});

Deno.test("cases lists the shipped cases and prints each as it is", async () => {
  assert.match((await larmor(["cases"])).stdout, /^landau +\S.*^paper\/weibel +\S/ms);
  const { stdout } = await larmor(["cases", "landau"]);
  assert.equal(stdout, await Deno.readTextFile(`${ROOT}cases/landau.toml`));
});

Deno.test("a signal or the wall time stops a run with exit 3, and --resume goes on", async () => {
  await using folder = await folderWithCase();
  const args = "run a.toml --resume --json --set time.end=1e9 --set output.every=1e8".split(" ");
  let step = 0;
  for (const signal of ["SIGTERM", "SIGINT", undefined]) {
    const child = spawnLarmor(signal ? args : [...args, "--max-walltime", "0.2s"], folder);
    let output = "";
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
      const isFirst = !output.includes('"progress"') && (output + text).includes('"progress"');
      // As under nohup, the hang-up must pass unnoticed.
      if (isFirst && signal) ["SIGHUP", signal].forEach((name) => child.kill(name));
      output += text;
    }
    const messages = await new Response(child.stderr).text();
    assert.equal((await child.status).code, 3, messages);
    assert.equal(/Stopping on (\w+)/.exec(messages)?.[1], signal);
    const [start, result] = [events(output)[0], events(output).at(-1)];
    assert.deepEqual([start.event, result.event, result.status], ["start", "result", "stopped"]);
    assert.equal(result.resumedFrom?.step ?? 0, step);
    step = result.step;
  }
  assert.ok(step > 0);
});

Deno.test("under --json a failure is an event too", async () => {
  const { code, stdout } = await larmor(["run", "landau", "--json", "--set", "time.end=0"]);
  assert.equal(code, 2);
  assert.deepEqual(events(stdout), [
    { event: "error", message: "landau: time.end must be a positive number, not 0" },
  ]);
});

Deno.test("a run outlives the reader of its output", async () => {
  await using folder = await folderWithCase();
  const child = spawnLarmor(["run", "a.toml"], folder);
  await Promise.all([child.stdout.cancel(), child.stderr.cancel()]);
  assert.equal((await child.status).code, 0);
  assert.equal((await openStore(`${folder.cwd}/a.zarr`)).attributes.status, "finished");
});

Deno.test("under deno task, a relative path means the folder where it was typed", async () => {
  await using folder = await folderWithCase();
  const env = Deno.env.toObject();
  delete env.INIT_CWD;
  const { code, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["task", "--config", `${ROOT}deno.json`, "larmor", "run", "a.toml", "--out", "my run"],
    cwd: folder.cwd,
    clearEnv: true,
    env,
  }).output();
  assert.equal(code, 0, new TextDecoder().decode(stderr));
  assert.deepEqual(folder.entries(), ["a.toml", "my run"]);
});
