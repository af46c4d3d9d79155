FROM node:24-slim AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
COPY scripts/bundle.js scripts/
RUN node node_modules/typescript/bin/tsc --declaration false --incremental false --tsBuildInfoFile null
RUN node scripts/bundle.js

FROM node:24-slim AS dependencies
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-slim
# The program belongs to root, so the server cannot change it.
WORKDIR /opt/issuant
COPY --from=dependencies /build/node_modules node_modules
COPY --from=build /build/dist dist
COPY package.json issuant.schema.json LICENSE ./
COPY assets assets
COPY bin bin
COPY docker docker
# The modes of a checkout depend on its host. A new named volume takes its owner from /data.
RUN chmod -R a+rX,go-w package.json issuant.schema.json LICENSE assets bin docker \
  && chmod a+x bin/issuant.js \
  && ln -s /opt/issuant/bin/issuant.js /usr/local/bin/issuant \
  && mkdir -m 700 /data \
  && chown 1000:1000 /data

ENV NODE_ENV=production ISSUANT_HOST=0.0.0.0
# The base image's user `node`, by number so that Kubernetes can verify runAsNonRoot.
USER 1000:1000
WORKDIR /data
VOLUME /data
EXPOSE 4000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["node", "/opt/issuant/docker/health-check.js"]
ENTRYPOINT ["issuant"]
CMD ["serve"]
