/** A small case, as the text of a file. */
export const PLASMA = `# Two species in a line.
[constants]
side = "2*pi/k"
k = 0.5

[domain]
length = ["side"]
cells = [8]

[[species]]
name = "électrons"
charge = -1
mass = 1

[[species.maxwellian]]
density = "1 + 0.01*cos(k*x)"
temperature = 1

[[species]]
name = "ions"
charge = 1
mass = "5^2"

[[species.maxwellian]]
density = 0.5
temperature = 1

[[species.maxwellian]]
density = "1/2"
temperature = 2

[time]
end = 2
`;
