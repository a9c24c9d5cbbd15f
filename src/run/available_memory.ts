function readOrEmpty(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return "";
  }
}

/** The limits of this process's control group and those above it, as set by a batch system. */
function groupLimits(): number[] {
  const paths = readOrEmpty("/proc/self/cgroup").split("\n").flatMap((line) => {
    const [, controllers, group] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
    const isUnified = controllers === "";
    if (!isUnified && !controllers?.split(",").includes("memory")) return [];
    const [root, file] = isUnified ? ["", "memory.max"] : ["/memory", "memory.limit_in_bytes"];
    return group.split("/").map((_, depth, parts) =>
      `/sys/fs/cgroup${root}${parts.slice(0, depth + 1).join("/")}/${file}`
    );
  });
  return paths.map((path) => Number(readOrEmpty(path))).filter((limit) => limit > 0);
}

/** The bytes that this process can hope to use; Infinity if it may not ask. */
export function availableMemory(): number {
  if (Deno.permissions.querySync({ name: "sys", kind: "systemMemoryInfo" }).state !== "granted") {
    return Infinity;
  }
  const { total, available } = Deno.systemMemoryInfo();
  // Only Linux counts the caches that it would give up as available.
  return Deno.build.os === "linux" ? Math.min(available || total, ...groupLimits()) : total;
}
