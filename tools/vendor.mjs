// Writes the console's libraries and their licences, at the versions of package-lock.json.
// With --check it writes nothing, and fails if the files in the repository differ.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const FOLDER = "src/supplyroute/console/vendor";
const LIBRARIES = {
  "preact.js": `
    export { createElement, render } from "preact";
    export { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";`,
  "plot.js": `
    export { areaY, dot, line, plot, pointer, pointerX, rect, ruleY, text, tip } from "@observablehq/plot";`,
};

const read = (path) => readFileSync(path, "utf8");

function bundle(contents) {
  const { outputFiles, metafile } = buildSync({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    format: "esm",
    minify: true,
    metafile: true,
    write: false,
    banner: { js: "// Written by `make vendor`. The versions and licences are in LICENSES.txt." },
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const used = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  const packages = used.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  return { code: outputFiles[0].text, packages };
}

function licence(folder) {
  const { name, version } = JSON.parse(read(`${folder}/package.json`));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `==== ${name} ${version} ====\n\n${read(`${folder}/${file}`).trim()}\n`;
}

const bundles = Object.entries(LIBRARIES).map(([name, contents]) => ({ name, ...bundle(contents) }));
const packages = [...new Set(bundles.flatMap((each) => each.packages))].sort();
const files = [
  ...bundles.map(({ name, code }) => [name, code]),
  ["LICENSES.txt", packages.map(licence).join("\n")],
];

mkdirSync(FOLDER, { recursive: true });
for (const [name, text] of files) {
  const path = `${FOLDER}/${name}`;
  if (!process.argv.includes("--check")) writeFileSync(path, text);
  else if (read(path) !== text)
    throw new Error(`${path} is not what package-lock.json gives: run make vendor`);
}
