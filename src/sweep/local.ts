import { availableMemory } from "../run/available_memory.ts";
import { inParallel } from "../store/backend.ts";
import { runMember, STALL_SECONDS, THREAD_BYTES } from "./run_member.ts";
import type { Member, SweepControls } from "./types.ts";

/** Runs as many members at once as threads and memory allow: they then wait on no barrier. */
export async function runLocally(
  members: Member[],
  threads: number,
  { signal, onEvent }: SweepControls,
): Promise<void> {
  const largest = Math.max(...members.map(({ memory }) => memory)) + THREAD_BYTES;
  const fitting = Math.max(1, Math.floor(0.8 * availableMemory() / largest));
  const atOnce = Math.min(members.length, threads, fitting);
  await inParallel(members, atOnce, async ({ name, case: c, location }) => {
    if (signal.aborted) return;
    onEvent({ member: name, state: "started" });
    const task = { case: c, location, threads: Math.floor(threads / atOnce) };
    const limits = { stallSeconds: STALL_SECONDS, waitsForStop: true };
    const { state, message } = await runMember({ ...task, ...limits }, signal);
    onEvent({ member: name, state: state === "stalled" ? "failed" : state, message });
  });
}
