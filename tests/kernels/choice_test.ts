// What happens where there is no working compiler. tests/interop has the runs with real ones.
import assert from "node:assert/strict";
import { buildFailure, nativeBackend } from "../../src/kernels/backend.ts";
import { cacheFolder, openCached } from "../../src/kernels/native/cache.ts";
import { larmor } from "../cli/larmor.ts";
import { drive, stirred } from "../engine/drive.ts";

function inFolder(name, test) {
  Deno.test(name, async () => {
    const folder = await Deno.makeTempDir();
    try {
      await test(folder);
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  });
}

function brokenCompiler(folder) {
  const script = "#!/bin/sh\necho 'error: out of order' >&2\nexit 1\n";
  Deno.writeTextFileSync(`${folder}/cc`, script, { mode: 0o700 });
  return `${folder}/cc`;
}

inFolder("without a working compiler a run takes WebAssembly, and says why", async (cwd) => {
  // The run is long enough to want native kernels, and stops at once.
  const long = ["run", "landau", "--set", "time.end=1e6", "--max-walltime", "0.01s", "--overwrite"];
  for (
    const [compiler, cause] of [["absent", /no C compiler "absent"/], [
      brokenCompiler(cwd),
      /out of order/,
    ]]
  ) {
    const env = { LARMOR_CC: compiler, LARMOR_CACHE: `${cwd}/cache`, LARMOR_KERNELS: "" };
    const { code, stdout } = await larmor(long, { cwd, env });
    assert.equal(code, 3);
    assert.match(/kernels +WebAssembly \((.*)\)/.exec(stdout)[1], cause);
  }
});

inFolder("a request that cannot be met is refused before anything is written", async (cwd) => {
  const refusals = [
    [["--kernels", "native"], { LARMOR_CC: "absent" }, /no C compiler.*--kernels auto/],
    [[], { LARMOR_KERNELS: "fast" }, /LARMOR_KERNELS must be auto, wasm or native/],
  ];
  for (const [flags, env, message] of refusals) {
    const { code, stderr } = await larmor(["run", "landau", ...flags], { cwd, env });
    assert.equal(code, 2);
    assert.match(stderr, message);
  }
  assert.deepEqual([...Deno.readDirSync(cwd)], []);
});

inFolder("a build that fails during a run changes no bit", async (folder) => {
  const compiler = { path: brokenCompiler(folder), identity: folder };
  const native = nativeBackend({ compiler, fused: true }, 8);
  const data = stirred([5, 3], {}, 0.05);
  assert.deepEqual((await drive(data, native)).rows, (await drive(data)).rows);
  assert.match(buildFailure(native), /out of order/);
});

inFolder("the cache builds once, and again if a file of it is damaged", (folder) => {
  let builds = 0;
  const build = (path) => Deno.writeTextFileSync(path, `library ${++builds}`);
  let opened;
  const open = (cache = folder) =>
    openCached(cache, "key", build, (path) => Deno.readTextFileSync(opened = path));
  assert.deepEqual([open(), open()], ["library 1", "library 1"]);
  Deno.truncateSync(opened, 4);
  assert.equal(open(), "library 2");
  Deno.writeTextFileSync(`${folder}/key`, "");
  assert.deepEqual([open(), open()], ["library 3", "library 3"]);
  assert.equal(open(`${folder}/missing`), "library 4");
  assert.throws(() => Deno.statSync(opened), Deno.errors.NotFound);
});

inFolder("a cache that others can write to is not used", (folder) => {
  assert.equal(cacheFolder(folder), folder);
  Deno.chmodSync(folder, 0o777);
  assert.equal(cacheFolder(folder), undefined);
});
