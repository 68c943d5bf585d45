# Copies in what ./installer built, Node included, so nothing is fetched here. Build it on Linux, for the same processor.
ARG BASE_IMAGE=debian:bookworm-slim
FROM ${BASE_IMAGE}

COPY . /opt/rowhouse
# Group 0 owns the folder, so the image also runs as whichever user owns the secrets.
RUN mkdir -p /instance/data /instance/.secrets && chown -R 10001:0 /instance && chmod -R g+rwX /instance

ENV PATH=/opt/rowhouse/bin:/opt/rowhouse/node_modules/.bin:$PATH NODE_ENV=production MALLOC_ARENA_MAX=2
USER 10001:0
WORKDIR /instance
EXPOSE 8000
ENTRYPOINT ["rowhouse"]
CMD ["start", "--foreground"]
