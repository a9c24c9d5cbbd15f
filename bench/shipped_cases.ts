// The cases that the release shipped too, each as its own version ships it.
import { inScratch, interleave, median, medianRatio, type Table } from "./measuring.ts";
import { processorSeconds, ROOT, withRelease } from "./release.ts";

export function shippedCases(): Promise<Table[]> {
  return withRelease((release) =>
    inScratch(async (folder) => {
      const files = [...Deno.readDirSync(`${release}/cases`)].filter(({ isFile }) => isFile);
      const rows = [];
      let count = 0;
      for (const name of files.map(({ name }) => name.replace(/\.toml$/, "")).sort()) {
        const trial = (root: string, ...flags: string[]) => (): Promise<number> =>
          processorSeconds(root, [name, "--threads=1", `--out=${folder}/${count++}`, ...flags]);
        // This fills the cache of kernels.
        await trial(ROOT, "--kernels=native")();
        const [released, now] = await interleave([trial(release), trial(ROOT)], 3);
        rows.push({
          "Case": `\`${name}\``,
          "Seconds": median(now),
          "In 0.1.0": median(released),
          "Share of 0.1.0": medianRatio(now, released),
        });
      }
      return [{ title: "The shipped cases, likewise:", rows }];
    })
  );
}
