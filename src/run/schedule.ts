/** Times closer than this share of an interval count as the same. */
const SAME = 1e-9;

/** The first whole multiple of `every` after `time`. */
export function nextMultiple(time: number, every: number): number {
  const multiple = (Math.floor(time / every + SAME) + 1) * every;
  // For an interval typed as a decimal, the third multiple of 0.1 is 0.3, not 0.30000000000000004.
  const isDecimal = Number(every.toPrecision(12)) === every;
  const next = isDecimal ? Number(multiple.toPrecision(15)) : multiple;
  return next > time ? next : multiple + every;
}

/** The time of the first frame after `time`. The end has a frame, and none lies just short of it. */
export function nextFrameTime(time: number, every: number, end: number): number {
  const next = nextMultiple(time, every);
  return next < end - SAME * Math.min(every, end) ? next : end;
}

/** Whether a run with these settings has a frame at `time`. */
export function isFrameTime(time: number, every: number, end: number): boolean {
  const isMultiple = Math.abs(time / every - Math.round(time / every)) <= SAME * (1 + time / every);
  return isMultiple || Math.abs(time - end) <= SAME * Math.min(every, end);
}
