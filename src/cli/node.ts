import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../errors.ts";
import { adoptKernelsFlag, kernelsOption } from "./kernels_flag.ts";
import { addNatsFlags, type NatsFlags, natsOptions } from "./nats_flags.ts";
import { addExamples, collect, parseCount, parseDuration } from "./options.ts";
import { withStopSignal } from "./signals.ts";
import { say } from "./terminal.ts";

interface Flags extends NatsFlags {
  threads?: number;
  kernels?: string;
  memory?: number;
  name?: string;
  allow?: string[];
  group?: string;
  wait?: number;
}

export function define(command: Command): void {
  command.description("Offer this machine to runs and sweeps");
  addNatsFlags(command, "the NATS server to join (or NATS_URL)")
    .option("--threads <n>", "threads to offer (default: every core)", parseCount)
    .addOption(kernelsOption())
    .option("--memory <size>", "memory to offer, such as 8GB (default: what is free)", parseSize)
    .option(
      "--allow <root>",
      "a folder or s3:// prefix that runs may write under; may be repeated " +
        "(default: the current folder)",
      collect,
    )
    .option("--name <name>", "what messages call this node (default: host and process id)")
    .option("--group <name>", "serve only runs of this group")
    .option("--wait <time>", "how long to wait for the server (default: 60s)", parseDuration)
    .action(serve);
  addExamples(command, [
    "larmor node --nats nats://head:4222 --allow /shared/runs",
    "larmor node --nats tls://head:4222 --nats-creds team.creds --allow s3://plasma/runs",
  ]);
}

async function serve(flags: Flags): Promise<void> {
  const nats = natsOptions(flags, Deno.env.get("NATS_URL"));
  if (!nats) throw new InputError("a node needs a server; give --nats nats://HOST:4222");
  await adoptKernelsFlag(flags.kernels);
  await withStopSignal(async (signal) => {
    const { serveMachine } = await import("../../node-runner/serve.ts");
    await serveMachine({
      nats,
      threads: flags.threads ?? navigator.hardwareConcurrency,
      memory: flags.memory,
      name: flags.name,
      roots: flags.allow ?? [Deno.cwd()],
      group: flags.group,
      connectSeconds: flags.wait,
      signal,
      log: say,
    });
  });
}

/** Bytes, from "500MB", "8GB" or "8GiB". */
function parseSize(text: string): number {
  const [, count, prefix, binary] = /^(\d+(?:\.\d+)?) ?([kmgt])(i?)b?$/i.exec(text) ?? [];
  if (!(Number(count) > 0)) throw new InvalidArgumentError("Give a size, such as 500MB or 8GiB.");
  return Number(count) * (binary ? 1024 : 1000) ** (1 + "kmgt".indexOf(prefix.toLowerCase()));
}
