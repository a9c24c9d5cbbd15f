import { inParallel } from "../store/backend.ts";

/** Enough to hide the delay of a remote store, and few enough to keep large frames in memory. */
const FRAMES_AT_ONCE = 8;

/** The result of `read` for each frame, in order. */
export async function overFrames<T>(
  frames: number[],
  read: (frame: number) => Promise<T>,
): Promise<T[]> {
  const results = new Array<T>(frames.length);
  await inParallel([...frames.keys()], FRAMES_AT_ONCE, async (i) => {
    results[i] = await read(frames[i]);
  });
  return results;
}
