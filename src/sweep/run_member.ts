import type { MemberTask, Outcome } from "./member_thread.ts";

/**
 * Runs or resumes a member in a thread of its own, so that small members run side by side and
 * none keeps a node from answering. It never rejects.
 */
export async function runMember(task: MemberTask, signal: AbortSignal): Promise<Outcome> {
  if (signal.aborted) return { state: "stopped" };
  const thread = new Worker(new URL("./member_thread.ts", import.meta.url), { type: "module" });
  const stop = (): void => thread.postMessage("stop");
  signal.addEventListener("abort", stop);
  try {
    return await new Promise<Outcome>((resolve) => {
      thread.onmessage = ({ data }) => resolve(data);
      thread.onerror = (event) => {
        event.preventDefault();
        resolve({ state: "failed", message: event.message });
      };
      thread.postMessage(task);
    });
  } finally {
    signal.removeEventListener("abort", stop);
    thread.terminate();
  }
}

/** What a member's thread costs besides the member itself. */
export const THREAD_BYTES = 50e6;
