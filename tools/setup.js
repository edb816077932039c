// Installs what the tests need besides npm's packages. On anything but Debian it lists what is missing.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { root, run, succeeds } from './run.js';

/** Each file lists what one area's tests need: `debian` and `python` packages, and `crates` as name@version with any flags. */
const requirements = readdirSync(`${root}tools/requirements`).map((file) =>
  JSON.parse(readFileSync(`${root}tools/requirements/${file}`, 'utf8')),
);
const [debianPackages, pythonPackages, crates] = ['debian', 'python', 'crates'].map((kind) => [
  ...new Set(requirements.flatMap((each) => each[kind] ?? [])),
]);

/** The commands of the crates are in here. */
export const cratesBin = `${root}.cache/crates/bin`;

/** The commands of the Python packages are in here. */
export const pythonBin = `${root}.cache/python/bin`;

function installDebianPackages() {
  if (!existsSync('/etc/debian_version')) {
    console.error(`The tests need these Debian 12 packages, or their equivalents:\n  ${debianPackages.join(' ')}`);
    return;
  }
  const missing = debianPackages.filter(
    (name) => !succeeds('sh', ['-c', `dpkg -s ${name} | grep -q '^Status: install ok installed'`]),
  );
  if (missing.length === 0) return;
  const asRoot = (...args) =>
    run(process.getuid() === 0 ? 'env' : 'sudo', ['DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args]);
  asRoot('update');
  asRoot('install', '--yes', '--no-install-recommends', ...missing);
}

function installPythonPackages() {
  const pip = `${pythonBin}/pip`;
  if (!existsSync(pip)) run('python3', ['-m', 'venv', `${root}.cache/python`]);
  if (!succeeds(pip, ['install', '--no-index', ...pythonPackages])) run(pip, ['install', '--quiet', ...pythonPackages]);
}

function installCrates() {
  const record = `${root}.cache/crates/.crates.toml`;
  const installed = existsSync(record) ? readFileSync(record, 'utf8') : '';
  // Unoptimized builds are much the quickest to make, and fast enough for tests.
  const env = { ...process.env, RUSTC: '/usr/bin/rustc', CARGO_PROFILE_DEV_DEBUG: 'false' };
  for (const [crate, ...flags] of crates.map((each) => each.split(' '))) {
    if (installed.includes(`"${crate.replace('@', ' ')} `)) continue;
    run('/usr/bin/cargo', ['install', '--quiet', '--locked', '--debug', '--root', '.cache/crates', crate, ...flags], {
      env,
    });
  }
}

export function installTestTools() {
  installDebianPackages();
  installPythonPackages();
  installCrates();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) installTestTools();
