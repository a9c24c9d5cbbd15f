import assert from "node:assert/strict";
import { larmor } from "../cli/larmor.ts";

const CASE = ["weibel", "--set", "domain.cells=[22]", "--set", "output.every=10"];

/** The bytes of every chunk of a store's magnetic field. */
function chunks(store) {
  const folder = `${store}/B_z`;
  return [...Deno.readDirSync(folder)].map(({ name }) => name).sort()
    .map((name) => Deno.readFileSync(`${folder}/${name}`));
}

Deno.test("runs share one cache, and go from one back end to the other with the same bits", async () => {
  const cwd = await Deno.makeTempDir();
  try {
    const script = `#!/bin/sh\necho built >>${cwd}/builds\nexec cc "$@"\n`;
    Deno.writeTextFileSync(`${cwd}/cc`, script, { mode: 0o700 });
    const env = { LARMOR_CC: `${cwd}/cc`, LARMOR_CACHE: `${cwd}/cache` };
    const builds = () => Deno.readTextFileSync(`${cwd}/builds`).split("\n").length - 1;
    const run = async (out, kernels, end, ...more) => {
      const flags = [
        "--out",
        out,
        "--kernels",
        kernels,
        "--set",
        `time.end=${end}`,
        "--tile",
        "11",
      ];
      const { code, stdout, stderr } = await larmor(["run", ...CASE, ...flags, ...more], {
        cwd,
        env,
      });
      assert.equal(code, 0, stderr);
      return /kernels +(\w+)/.exec(stdout)[1];
    };
    assert.equal(await run("plain", "auto", 40), "WebAssembly");

    const together = await Promise.all(["a", "b", "c"].map((out) => run(out, "native", 40)));
    assert.deepEqual(together, ["native", "native", "native"]);
    const built = builds();
    const keys = [...Deno.readDirSync(`${cwd}/cache`)].filter(({ name }) => /^\w{32}$/.test(name));
    assert.equal(built, keys.length, "each library is built once");

    assert.equal(await run("warm", "auto", 40), "native");
    assert.equal(await run("mixed", "native", 20), "native");
    assert.equal(await run("mixed", "wasm", 40, "--resume"), "WebAssembly");
    assert.equal(await run("nodes", "native", 40, "--nodes", "2"), "native");
    assert.equal(builds(), built);
    for (const out of ["a", "b", "c", "warm", "mixed", "nodes"]) {
      assert.deepEqual(chunks(`${cwd}/${out}`), chunks(`${cwd}/plain`), out);
    }
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
});
