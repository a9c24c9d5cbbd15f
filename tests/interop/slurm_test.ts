import assert from "node:assert/strict";
import { loadCase } from "../../src/case/load.ts";
import { readStatus } from "../../src/store/status.ts";
import { rippleFolder } from "../batch/ripple.ts";
import { LARMOR, ROOT } from "../cli/larmor.ts";
import { assertSameBits, runAlone } from "../cluster/harness.ts";

const quote = (word: string) => `'${word.replaceAll("'", "'\\''")}'`;

// The first attempt would run for hours, until it gets the signal that precedes a time limit.
// The second ends at a frame time soon after, since steps are spread evenly up to the next frame.
const LAUNCHER = `#!/bin/bash
larmor=(${[Deno.execPath(), ...LARMOR].map(quote).join(" ")})
end=1e6
if [[ $SLURM_RESTART_COUNT ]]; then
  end=$(("$("\${larmor[@]}" status --json ripple.zarr | grep -oP '"time":\\K\\d+' | head -1)" / 5 * 5 + 10))
fi
exec "\${larmor[@]}" "$@" --threads 1 --set time.end=$end
`;

const SCENE = `
sbatch --nodes 2 --wait ${
  quote(`${ROOT}node-runner/slurm.sbatch`)
} ripple.toml --set output.every=5 --node-timeout 10s &
until grep -qs '% ' slurm-1.out; do kill -0 $!; sleep 0.1; done
kill -KILL $(ip netns pids node2)
scontrol update nodename=node2 state=down reason=failed
until grep -qs 'going on from' slurm-1.out; do kill -0 $!; sleep 0.1; done
start_node2
scontrol update nodename=node2 state=resume
scancel --signal TERM 1
wait $!
scontrol show job 1
`;

Deno.test("the Slurm recipe outlasts a machine, stops on a signal, queues itself and finishes", async () => {
  await using folder = await rippleFolder();
  await Deno.mkdir(`${folder.path}/bin`);
  await Deno.writeTextFile(`${folder.path}/bin/larmor`, LAUNCHER, { mode: 0o755 });
  const { success, stdout, stderr } = await new Deno.Command("timeout", {
    args: [
      ...["--signal=KILL", "500", "unshare", "--net", "--uts", "--pid", "--fork", "--kill-child"],
      ...["--mount-proc", "bash", `${ROOT}tests/interop/slurm_cluster.sh`, folder.path, SCENE],
    ],
    env: { NATS_URL: "" },
  }).output();
  const read = (name: string) => Deno.readTextFile(`${folder.path}/${name}`).catch(() => "");
  const [printed, complaints] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  const log = await read("slurm-1.out");
  assert.ok(success, `${printed}\n${complaints}\n${log}`);
  assert.match(printed, /JobState=COMPLETED[^]*Restarts=1 .*ExitCode=0:0/);
  assert.match(log, /node2-rank1 has been silent[^]*node1: task 0: Exited with exit code 3/);
  assert.equal(log.match(/over a mesh/g)?.length, 2, log);
  for (const host of ["node1", "node2"]) {
    assert.equal(log.match(new RegExp(`node ${host}-rank\\d has joined`, "g"))?.length, 2, log);
  }
  assert.match(log, /resumed/i);

  const store = `${folder.path}/ripple.zarr`;
  const set = ["output.every=5", `time.end=${(await readStatus(store)).end}`];
  await assertSameBits(
    store,
    await runAlone(await loadCase(folder.file, { set }), `${store}-alone`),
  );
});
