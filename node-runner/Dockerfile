# From the root of the repository: docker build -f node-runner/Dockerfile -t larmor .
FROM debian:bookworm-slim

# Each rank of a batch job starts a nats-server. gcc builds the native kernels.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates gcc nats-server \
  && rm -rf /var/lib/apt/lists/* \
  && useradd --uid 1000 --create-home larmor
COPY --from=denoland/deno:bin-2.9.6 /deno /usr/local/bin/deno

USER 1000
ENV DENO_DIR=/home/larmor/.cache/deno DENO_NO_UPDATE_CHECK=1
COPY --chown=1000 deno.json deno.lock /opt/larmor/
# A job then starts without any download.
RUN cd /opt/larmor && deno install --frozen
COPY src /opt/larmor/src
COPY node-runner /opt/larmor/node-runner
COPY cases /opt/larmor/cases

WORKDIR /home/larmor
# No shell stands between the scheduler's SIGTERM and the run.
ENTRYPOINT ["deno", "run", "-A", "--cached-only", "--config", "/opt/larmor/deno.json", "/opt/larmor/src/cli/main.ts"]
CMD ["--help"]
