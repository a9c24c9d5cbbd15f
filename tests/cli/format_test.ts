import assert from "node:assert/strict";
import { parseCount, parseDuration, parseTile } from "../../src/cli/options.ts";
import { formatBar, formatProgress } from "../../src/cli/progress.ts";
import { formatBytes, formatDuration, formatNumber } from "../../src/cli/terminal.ts";

Deno.test("flags take their usual forms and nothing else", () => {
  const durations = ["90", "1.5s", "30m", "2h", "1h30m", "1:30:00", "2d", "5 min"];
  assert.deepEqual(durations.map(parseDuration), [90, 1.5, 1800, 7200, 5400, 5400, 172800, 300]);
  for (const text of ["", "0", "-1h", "2hours", "h", "1:30", "1ms", "1,5h"]) {
    assert.throws(() => parseDuration(text), /length of time/, text);
  }
  assert.deepEqual(["8", "32x16", "2X3x4"].map(parseTile), [[8], [32, 16], [2, 3, 4]]);
  for (const text of ["0x4", "4x", "1x1x1x1", "4,4"]) assert.throws(() => parseTile(text), /32x16/);
  for (const text of ["0", "-1", "1.5", "2x", ""]) assert.throws(() => parseCount(text), /whole/);
});

Deno.test("numbers, sizes and times are short and right", () => {
  assert.deepEqual(
    [0, 100, 12.566371, -1e-10, 2.5e10, 1.23456e-7].map((value) => formatNumber(value)),
    ["0", "100", "12.57", "-1e-10", "2.5e10", "1.235e-7"],
  );
  assert.deepEqual([0, 1500, 8.7e8].map(formatBytes), ["0 B", "1.5 kB", "870 MB"]);
  assert.deepEqual(
    [0.25, 59.7, 119.9, 7199, 259200].map(formatDuration),
    ["0.25 s", "1 min 0 s", "2 min 0 s", "2 h 0 min", "3 days"],
  );
});

Deno.test("the time left follows the pace since the resume, and the bar fits its terminal", () => {
  const progress = { step: 7, time: 6, end: 10, dt: 1, frames: 3, startTime: 4, seconds: 10 };
  assert.equal(formatProgress(progress), " 60%  t = 6 of 10, step 7, 20 s left");
  assert.match(formatBar(progress, 120), /^█{18}░{12} /);
  for (const columns of [10, 40, 80]) assert.ok(formatBar(progress, columns).length < columns);
});
