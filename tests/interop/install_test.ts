import assert from "node:assert/strict";
import { VERSION } from "../../src/version.ts";
import { copyCheckout, scratchFolder, shell } from "./checkout.ts";

const NPM_INSTALL = "npm install -g --ignore-scripts --no-audit --no-fund";

/** The npm installs then remove their source, so that nothing can be found there. */
const INSTALLS = {
  "npm pack": `${NPM_INSTALL} "./$(npm pack --silent)" && rm -r "$PWD"`,
  "a git URL": `git init -q && git add -A &&
    git -c user.name=test -c user.email=test@localhost commit -q -m Snapshot &&
    ${NPM_INSTALL} "git+file://$PWD" && rm -rf "$PWD"`,
  "deno install": "deno install -g -A --config deno.json bin/larmor.ts",
};

for (const [way, install] of Object.entries(INSTALLS)) {
  Deno.test(`an install from ${way} runs, uses two nodes, plots and takes signals`, async () => {
    await using scratch = await scratchFolder();
    const [source, prefix, work] = ["source", "installed here", "work"]
      .map((name) => `${scratch.path}/${name}`);
    await copyCheckout(source);
    await Deno.mkdir(work);
    const env = {
      npm_config_prefix: prefix,
      DENO_INSTALL_ROOT: prefix,
      DENO_DIR: `${scratch.path}/cache`,
      PATH: `${prefix}/bin:${Deno.env.get("PATH")}`,
    };
    await shell(install, source, env);
    const readLock = () =>
      shell("find -L . -name deno.lock -not -path '*/node_modules/.deno/*' -exec cat {} +", prefix);
    const locked = await readLock();
    assert.match(locked, /commander/);

    assert.equal(await shell("command -v larmor", work, env), `${prefix}/bin/larmor\n`);
    assert.equal(await shell("larmor --version", work, env), `${VERSION}\n`);
    assert.match(await shell("larmor run landau", work, env), /^Finished/);
    const short = "larmor run landau --set time.end=2";
    await shell(`${short} --out one && ${short} --out two --nodes 2`, work, env);
    assert.equal(
      await shell("larmor export two", work, env),
      await shell("larmor export one", work, env),
    );
    await shell("larmor plot landau.zarr --out landau.png", work, env);
    const picture = await Deno.readFile(`${work}/landau.png`);
    assert.equal(new TextDecoder().decode(picture.subarray(1, 4)), "PNG");

    // Large enough to start worker threads, and too long to finish.
    const endless = new Deno.Command(`${prefix}/bin/larmor`, {
      args: ["run", "orszag-tang", "--set", "time.end=1000", "--threads", "2", "--json"],
      cwd: work,
      env,
      stdout: "piped",
      stderr: "null",
    }).spawn();
    let output = "";
    for await (const text of endless.stdout.pipeThrough(new TextDecoderStream())) {
      if (!output.includes('"progress"') && (output + text).includes('"progress"')) endless.kill();
      output += text;
    }
    assert.equal((await endless.status).code, 3, output);
    assert.match(output, /"threads":2/);
    assert.match(output, /"status":"stopped"/);
    assert.equal(await readLock(), locked, "a library was fetched at a version that is not locked");
  });
}
