// Installs what the tests need besides npm's packages. On anything but Debian it lists what is missing.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { root, run, succeeds } from './run.js';

/** Each file lists what one area's tests need: `debian` and `python` packages. */
const requirements = readdirSync(`${root}tools/requirements`).map((file) =>
  JSON.parse(readFileSync(`${root}tools/requirements/${file}`, 'utf8')),
);
const [debianPackages, pythonPackages] = ['debian', 'python'].map((kind) => [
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

function installWitBindgen() {
  const [, version] = /^version = "(.*)"/m.exec(readFileSync(`${root}tools/wit-bindgen/Cargo.toml`, 'utf8'));
  if (spawnSync(`${cratesBin}/wit-bindgen`, ['--version']).stdout?.includes(version)) return;
  const places = ['--path', 'tools/wit-bindgen', '--target-dir', '.cache/cargo-wit-bindgen', '--root', '.cache/crates'];
  run('/usr/bin/cargo', ['install', '--quiet', '--locked', '--debug', '--force', ...places], {
    env: { ...process.env, RUSTC: '/usr/bin/rustc' },
  });
}

export function installTestTools() {
  installDebianPackages();
  installPythonPackages();
  installWitBindgen();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) installTestTools();
