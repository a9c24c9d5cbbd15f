/** A Langmuir wave of small amplitude, as the text of a case file. */
export const RIPPLE = `
[constants]
k = 0.5
amplitude = 1e-4

[domain]
length = ["2*pi/k"]
cells = [16]

[[species]]
name = "electrons"
charge = -1
mass = 1

[[species.maxwellian]]
density = "1 + amplitude*cos(k*x)"
temperature = 1

[fields]
model = "ampere"

[time]
end = 2

[output]
every = 1
`;

/** A temporary folder that holds ripple.toml. */
export async function rippleFolder() {
  const path = await Deno.realPath(await Deno.makeTempDir({ prefix: "larmor-batch-" }));
  await Deno.writeTextFile(`${path}/ripple.toml`, RIPPLE);
  return {
    path,
    file: `${path}/ripple.toml`,
    [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }),
  };
}
