FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
ENV NODE_ENV=production
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY --from=build /app/evals/data /app/evals/data
RUN chmod +x /app/dist/cli/main.js && ln -s /app/dist/cli/main.js /usr/local/bin/fourfold \
  && install -d -o node -g node /data

# The user "node", by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
# An embedded database, and a signing key if none is given, are kept in /data.
WORKDIR /data
ENV FOURFOLD_HOST=0.0.0.0 XDG_CONFIG_HOME=/data/.config
EXPOSE 4040
HEALTHCHECK --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:4040/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["fourfold"]
CMD ["serve"]
