// Makes the bundle in ../assets, which the program embeds. With --check it only says whether it is up to date.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const here = import.meta.dirname;
const read = (...path) => readFileSync(join(here, ...path), "utf8").replaceAll("\r\n", "\n");
const notice = "/*! The viewer of swathe. The licences of what it bundles are in licences.txt. */";

const { outputFiles, metafile } = await build({
  absWorkingDir: here,
  entryPoints: [
    { in: "src/main.ts", out: "viewer" },
    { in: "src/style/main.css", out: "viewer" },
  ],
  outdir: "../assets",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  lineLimit: 500,
  banner: { js: notice, css: notice },
  legalComments: "none",
  metafile: true,
  write: false,
});

/** The licence of each package that has code in the bundle. */
function licences() {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.entries(output.inputs));
  const folders = inputs
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version } = JSON.parse(read(folder, "package.json"));
    const file = readdirSync(join(here, folder)).find((file) => /^licen[cs]e/i.test(file));
    if (!file) throw new Error(`${name} has no licence file`);
    return `== ${name} ${version} ==\n\n${read(folder, file).trim()}\n`;
  });
  return ["The viewer of swathe includes these packages.\n", ...notices].join("\n");
}

const assets = [...outputFiles.map((file) => [basename(file.path), file.text]), ["licences.txt", licences()]];
for (const [name, text] of assets) {
  if (!process.argv.includes("--check")) {
    writeFileSync(join(here, "../assets", name), text);
  } else if (read("../assets", name) !== text) {
    console.error(`assets/${name} does not match its source: run "npm run build" in ${here}`);
    process.exitCode = 1;
  }
}
