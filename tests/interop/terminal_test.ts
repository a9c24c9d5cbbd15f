// The command line on a real terminal, which Python can make and Deno cannot.
import assert from "node:assert/strict";
import { openStore } from "../../src/store/reader.ts";
import { LARMOR } from "../cli/larmor.ts";
import { scratchFolder } from "./checkout.ts";

const ENDLESS = "run landau --set time.end=1e8 --set output.every=1e7".split(" ");

/** Prints what the terminal showed; once the bar is up, presses Ctrl-C or closes the terminal. */
const ON_TERMINAL = `
import os, pty, sys
pid, terminal = pty.fork()
if pid == 0:
    os.execv(sys.argv[2], sys.argv[2:])
shown = b""
while b"%" not in shown:
    shown += os.read(terminal, 4096)
try:
    if sys.argv[1] == "interrupt":
        os.write(terminal, b"\\x03")
        while piece := os.read(terminal, 4096):
            shown += piece
except OSError:
    pass
if sys.argv[1] == "close":
    os.close(terminal)
sys.stdout.buffer.write(shown)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
`;

async function onTerminal(action: string, cwd: string) {
  const { code, stdout } = await new Deno.Command("/usr/bin/python3", {
    args: ["-c", ON_TERMINAL, action, Deno.execPath(), ...LARMOR, ...ENDLESS],
    cwd,
    env: { TERM: "xterm" },
    stderr: "inherit",
  }).output();
  return { code, stdout: new TextDecoder().decode(stdout) };
}

for (const action of ["interrupt", "close"]) {
  Deno.test(`a terminal shows a bar, and to ${action} it stops the run on a checkpoint`, async () => {
    await using scratch = await scratchFolder();
    const { code, stdout } = await onTerminal(action, scratch.path);
    assert.equal(code, 3, stdout);
    assert.match(stdout, /\r░+ +0%/);
    const { attributes } = await openStore(`${scratch.path}/landau.zarr`);
    assert.deepEqual([attributes.status, attributes.checkpoint.step], [
      "stopped",
      attributes.progress.step,
    ]);
  });
}
