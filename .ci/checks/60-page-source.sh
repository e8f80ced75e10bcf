#!/usr/bin/env bash
# The page's format, lints and types, the last against the service's own OpenAPI document.
set -euo pipefail
cd web
npm ci --engine-strict --loglevel=error --no-audit --no-fund --ignore-scripts
PATH=$PWD/node_modules/.bin:$PATH

biome ci --error-on-warnings --colors=off
"$ROTORLOSS_BIN" openapi | openapi-typescript --default-non-nullable=false >openapi.d.ts
# openapi-typescript is built on TypeScript 5, so the compiler that checks is installed under another name.
node_modules/typescript-7/bin/tsc

# The vendored libraries are the pinned releases, unchanged.
cmp assets/vendor/d3.min.js node_modules/d3/dist/d3.min.js
cmp assets/vendor/plot.umd.min.js node_modules/@observablehq/plot/dist/plot.umd.min.js
