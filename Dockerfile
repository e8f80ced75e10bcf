FROM rust:1.100-bookworm AS build
WORKDIR /build
COPY Cargo.toml Cargo.lock ./
COPY benches benches
COPY examples examples
COPY migrations migrations
COPY python python
COPY src src
COPY web web
RUN cargo install --locked --path . --root installed

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home rotorloss \
    && install -d -o rotorloss /data
COPY --from=build /build/installed/bin/rotorloss /usr/local/bin/rotorloss
USER 10001
WORKDIR /data
VOLUME /data
# Listening beyond loopback, the service does not start until ROTORLOSS_API_KEY is set.
ENV ROTORLOSS_BIND=0.0.0.0:8080 ROTORLOSS_DATABASE=/data/rotorloss.db
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=3s --start-period=30s CMD curl -fsS http://127.0.0.1:8080/healthz
ENTRYPOINT ["rotorloss"]
CMD ["serve"]
