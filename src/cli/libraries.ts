// Deno fetches a library when it first loads a file that names it in a literal import. So a command
// fetches only what it uses, and loading this file fetches what any command may use.

/** Never called. The libraries of the tests are not among these. */
export function reachLibraries(): Promise<unknown>[] {
  return [
    import("@aws-sdk/credential-provider-node"),
    import("@nats-io/jetstream"),
    import("@nats-io/kv"),
    import("@nats-io/transport-node"),
    import("@resvg/resvg-wasm"),
    import("@rgrove/parse-xml"),
    import("aws4fetch"),
    import("commander"),
    import("d3-contour"),
    import("dejavu-fonts-ttf/package.json", { with: { type: "json" } }),
    import("fast-png"),
    import("jsep"),
    import("smol-toml"),
    import("vega"),
    import("zarrita"),
    import("zod"),
  ];
}
