import { canList } from "./backend.ts";
import { isAlive, latestEpoch, readClaim } from "./claim.ts";
import { openSource } from "./location.ts";
import { readMetadata } from "./metadata.ts";
import type { StoreStatus } from "./types.ts";

/** How far the run in a store is, and whether it is alive. It takes no claim and never waits. */
export async function readStatus(location: string): Promise<StoreStatus> {
  const source = await openSource(location);
  let { attributes } = await readMetadata(source);
  // A web server cannot list, but a resume that has not yet written holds the next epoch.
  const claim = canList(source)
    ? await readClaim(source, await latestEpoch(source))
    : await readClaim(source, attributes.epoch) ?? await readClaim(source, attributes.epoch + 1);
  const alive = claim !== undefined && isAlive(claim);
  // The run may have ended in good order between the two reads.
  if (!alive && attributes.status === "running") ({ attributes } = await readMetadata(source));
  const { status, progress, checkpoint, errors, warnings, message } = attributes;
  return {
    location: source.location,
    status: status === "running" && !alive ? "interrupted" : status,
    alive,
    name: attributes.case.name,
    ...progress,
    end: attributes.case.time.end,
    checkpoint,
    writer: claim && { host: claim.host, pid: claim.pid, heartbeat: claim.heartbeat },
    errors,
    warnings,
    message,
  };
}
