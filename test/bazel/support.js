// A Bazel server for one workspace, and an HTTP cache on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { root } from '../../tools/run.js';
import { execute, scratchFolder } from '../support/process.js';

export function edit(path, from, to) {
  const text = readFileSync(path, 'utf8');
  if (!text.includes(from)) throw new Error(`${path} does not hold ${from}`);
  writeFileSync(path, text.replaceAll(from, to));
}

/** Call `stop` at the end. Nothing is written in the workspace. */
export function bazelIn(cwd) {
  const state = scratchFolder();
  const log = join(state, 'actions.json');
  // A server this short-lived spends much of its time in the JVM's optimizing compiler, unless told not to.
  const startup = [
    `--output_user_root=${state}`,
    '--nohome_rc',
    '--max_idle_secs=300',
    '--host_jvm_args=-XX:TieredStopAtLevel=1',
  ];
  const run = (...args) => execute('bazel', [...startup, ...args], { cwd, timeout: 900_000 });
  return {
    run,
    /** Gives the command's result, and each action that was not up to date. */
    async build(command, ...args) {
      writeFileSync(log, '');
      const quiet = ['--symlink_prefix=/', '--noshow_progress', '--nosandbox_debug'];
      const result = await run(command, ...quiet, `--execution_log_json_file=${log}`, ...args);
      const actions = JSON.parse(`[${readFileSync(log, 'utf8').replace(/^\}\s*\{/gm, '},{')}]`);
      return { ...result, actions: actions.filter(({ mnemonic }) => mnemonic.startsWith('Ingot')) };
    },
    output: async (path) => join((await run('info', 'bazel-bin')).stdout.trim(), path),
    async stop() {
      await run('shutdown');
      // Bazel makes its outputs read-only, which would keep them from being removed.
      await execute('chmod', ['-R', 'u+w', state]);
    },
  };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function whenListening(port) {
  for (let tries = 0; ; tries++) {
    const socket = connect(port, '127.0.0.1');
    try {
      await once(socket, 'connect');
      return socket.destroy();
    } catch (error) {
      if (tries === 100) throw error;
      await setTimeout(100);
    }
  }
}

/** nginx with WebDAV, as Bazel's manual sets one up. */
export async function startCache() {
  const [folder, port] = [scratchFolder(), await freePort()];
  const store = join(folder, 'store');
  mkdirSync(store);
  const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; user ${userInfo().username}; pid ${folder}/pid; events {}
    http {
      access_log off; ${temporaries.join(' ')}
      server { listen 127.0.0.1:${port}; root ${store}; dav_methods PUT; create_full_put_path on; client_max_body_size 1G; }
    }`,
  );
  const args = ['-e', join(folder, 'errors'), '-c', join(folder, 'nginx.conf')];
  const server = spawn(join(root, '.cache/nginx/usr/sbin/nginx'), args, { stdio: 'inherit' });
  await once(server, 'spawn');
  await whenListening(port);
  return { store, flag: `--remote_cache=http://127.0.0.1:${port}`, stop: () => server.kill() };
}
