# From the project's root: docker build -f deploy/Dockerfile -t dragline .
FROM node:26-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc tsconfig.json ./
COPY scripts scripts
COPY src src
COPY web web
RUN npm ci && npm prune --omit=dev --omit=optional --ignore-scripts

FROM node:26-bookworm-slim
# For --render, build with --build-arg PACKAGES=chromium. docs/deploy.md says what its sandbox needs.
ARG PACKAGES=""
RUN apt-get update \
  && apt-get install -y --no-install-recommends tini $PACKAGES \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /data \
  && ln -s /app/dist/cli/main.js /usr/local/bin/dragline
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
ENV NODE_ENV=production DRAGLINE_DB=/data/crawl.db
USER 1000:1000
WORKDIR /data
VOLUME /data
EXPOSE 8787
ENTRYPOINT ["tini", "--", "dragline"]
CMD ["serve", "--bind", "0.0.0.0"]
