// Hosts on a bridge, each in a network namespace, all cut off from every real network.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ROOT } from "../cli/larmor.ts";
import { follow } from "../cluster/harness.ts";
import { natsServerProgram } from "../cluster/nats_server.ts";

/**
 * Runs a script with its own network and processes, which all end with it. Gives the JSON of its
 * last line of output.
 */
export async function inNamespaces(script: URL, args: string[] = []) {
  const isolation = "--map-root-user --net --mount --pid --fork --kill-child --mount-proc";
  const command = ["run", "-A", "--config", `${ROOT}deno.json`, fileURLToPath(script), ...args];
  const { code, stdout, stderr } = await new Deno.Command("unshare", {
    args: [...isolation.split(" "), Deno.execPath(), ...command],
    env: { LARMOR_NATS_SERVER: natsServerProgram(), NATS_URL: "", NO_COLOR: "1" },
  }).output();
  const [printed, complaints] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert.equal(code, 0, printed + complaints);
  return JSON.parse(printed.trim().split("\n").at(-1)!);
}

export const ip = (command: string) => execFileSync("ip", command.split(" ")).toString();

/** The script's own address. */
export const BRIDGE = "10.77.0.254";

/** For a script under `inNamespaces`. */
export function makeHosts(count: number) {
  assert.equal(Deno.pid, 1, "this must run in namespaces of its own");
  execFileSync("mount", ["-t", "tmpfs", "tmpfs", "/run"]);
  ip("link set lo up");
  ip("link add switch up type bridge");
  ip(`address add ${BRIDGE}/24 dev switch`);
  return Array.from({ length: count }, (_, index) => {
    const [name, cable, address] = [`host${index}`, `cable${index}`, `10.77.0.${index + 1}`];
    ip(`netns add ${name}`);
    ip(`link add ${cable} up master switch type veth peer name eth0 netns ${name}`);
    ip(`-n ${name} address add ${address}/24 dev eth0`);
    ip(`-n ${name} link set eth0 up`);
    ip(`-n ${name} link set lo up`);
    return {
      name,
      address,
      /** The host sees no change of its own link, and no socket closes. */
      cut: () => ip(`link set ${cable} nomaster`),
      mend: () => ip(`link set ${cable} master switch`),
      spawn(args: string[], options: Deno.CommandOptions = {}) {
        const streams = { stdin: "null", stdout: "piped", stderr: "piped" } as const;
        const command = { args: ["netns", "exec", name, ...args], ...streams, ...options };
        return follow(new Deno.Command("ip", command).spawn());
      },
    };
  });
}

/** The variables that Slurm gives one rank of a job whose rank 0 is on the first host. */
export function rankVariables(job: number, rank: number, size: number) {
  return {
    SLURM_JOB_ID: `${job}`,
    SLURM_STEP_ID: "0",
    SLURM_PROCID: `${rank}`,
    SLURM_STEP_NUM_TASKS: `${size}`,
    LARMOR_LEADER: "10.77.0.1:4222",
    NATS_TOKEN: "dummy-job-token",
  };
}
