// The entry for `deno install -g`, which keeps the locked versions of only those libraries that it
// can reach through literal imports. The command line itself loads its commands by computed names.
import "../src/cli/libraries.ts";
import "../src/cli/main.ts";
