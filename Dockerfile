FROM node:26.15.1-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
# Native modules come built, and our own build needs the sources, which change more often.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:26.15.1-bookworm-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY bin bin
COPY schemas schemas
COPY ops/demo-shop.js ops/
RUN mkdir /data && chown node:node /data && ln -s /app/bin/shoal.js /usr/local/bin/shoal
# The user "node", by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
# On this address Shoal asks for SHOAL_TOKEN.
ENV SHOAL_DATA=/data SHOAL_HTTP_HOST=0.0.0.0
EXPOSE 7420
# Not /readyz: a restart would not bring a broker back, and would begin a restore anew.
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:' + (process.env.SHOAL_HTTP_PORT || 7420) + '/healthz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["shoal"]
CMD ["serve"]
