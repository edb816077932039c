// Links into a folder every file that Ingot can load, and no other, so that Bazel can declare them all as inputs.
// npm may have hoisted packages anywhere above this one, so each is found as Node finds it, and placed anew.
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = realpathSync(fileURLToPath(new URL('..', import.meta.url)));
const ownParts = ['package.json', 'bazel/scripts', 'packages/cli'];

/** What Node never loads, what differs between builds, and names that Bazel cannot take or would read itself. */
const leftOut = /^(node_modules|\..*|(BUILD|WORKSPACE)(\.bazel)?)$|\.([cm]?ts|map|md)$|[^\w.+@=,-]/;

function fail(message) {
  console.error(message);
  process.exit(1);
}

function linkAll(source, place) {
  if (statSync(source).isDirectory()) {
    for (const name of readdirSync(source)) if (!leftOut.test(name)) linkAll(join(source, name), join(place, name));
    return;
  }
  mkdirSync(dirname(place), { recursive: true });
  symlinkSync(source, place);
}

/** Where Node looks for the package `name`, from `folder` upwards. */
function candidates(folder, name) {
  const here = join(folder, 'node_modules', name);
  return dirname(folder) === folder ? [here] : [here, ...candidates(dirname(folder), name)];
}

function dependenciesOf(folder) {
  const { dependencies = {}, optionalDependencies = {} } = JSON.parse(
    readFileSync(join(folder, 'package.json'), 'utf8'),
  );
  return Object.keys({ ...dependencies, ...optionalDependencies }).flatMap((name) => {
    const found = candidates(folder, name).find((path) => existsSync(path));
    if (found) return [{ name, source: realpathSync(found) }];
    return name in optionalDependencies ? [] : fail(`${name} is not installed: run \`npm install\` first`);
  });
}

function gather(top) {
  for (const part of ownParts) linkAll(join(root, part), join(top, part));
  // The loop also visits what it adds. A package goes at the top, unless another version is in the way.
  const sources = new Map([[top, root]]);
  for (const [place, folder] of sources) {
    for (const { name, source } of dependenciesOf(folder)) {
      const visible = candidates(place, name).find((path) => sources.has(path));
      if (sources.get(visible) === source) continue;
      const home = join(visible ? place : top, 'node_modules', name);
      sources.set(home, source);
      linkAll(source, home);
    }
  }
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) fail(`Ingot needs Node 20.19 or later, and this is ${process.version}`);
if (!existsSync(join(root, 'packages/cli/dist/main.js'))) fail('this checkout is not built: run `npm run build` in it');
gather(resolve(process.argv[2]));
