import assert from "node:assert/strict";
import { stringify } from "smol-toml";
import { LARMOR } from "../cli/larmor.ts";
import { bits, line, reference, scratch } from "../run/harness.ts";

// In a mount namespace of its own, the run fills a small file system, which is then enlarged.
const SCRIPT = `
mount -t tmpfs -o size=1500k larmor disk
"$@" run line.toml --out disk/run --resume 2> first.log || echo $? > first.status
cp -a disk/run full
mount -o remount,size=50m disk
"$@" run line.toml --out disk/run --resume
cp -a disk/run resumed
`;

Deno.test("a run that fills a real disk says so, and resumes to the same bits", async () => {
  using folder = scratch();
  const c = line("time.end=10");
  const { name: _, ...settings } = c;
  await Deno.writeTextFile(folder.path("line.toml"), stringify(settings));
  await Deno.mkdir(folder.path("disk"));
  const { success, stderr } = await new Deno.Command("unshare", {
    args: ["--map-root-user", "--mount", "sh", "-ec", SCRIPT, "sh", Deno.execPath(), ...LARMOR],
    cwd: folder.path(),
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  assert.equal(await Deno.readTextFile(folder.path("first.status")), "1\n");
  assert.match(await Deno.readTextFile(folder.path("first.log")), /the disk is full; free some/);
  const commits = [...Deno.readDirSync(folder.path("full/checkpoints"))];
  assert.ok(commits.length >= 1);
  for (const { name } of commits) Deno.statSync(folder.path(`full/checkpoints/${name}/commit`));
  assert.deepEqual(await bits(folder.path("resumed")), await reference(c));
});
