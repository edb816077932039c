/** The functions of WASI preview 1 that a device with no files or sockets can only refuse. */

const Errno = { badDescriptor: 8, invalid: 28, notDirectory: 54, notSocket: 57, notSupported: 58, illegalSeek: 70 };

/**
 * A letter for each parameter: `d` the descriptor, `i` an i32, `I` an i64, `b` a buffer and `v` a list of buffers (each
 * with its length in the `i` that follows), and a digit or `s` a pointer to a result of so many or of 64 bytes.
 */
const refusals: Readonly<Record<keyof typeof Errno, Readonly<Record<string, string>>>> = {
  badDescriptor: { fd_prestat_get: 'd4', fd_prestat_dir_name: 'dbi' },
  invalid: { fd_datasync: 'd', fd_sync: 'd', fd_filestat_set_size: 'dI' },
  notDirectory: {
    fd_readdir: 'dbiI4',
    path_create_directory: 'dbi',
    path_filestat_get: 'dibis',
    path_filestat_set_times: 'dibiIIi',
    path_link: 'dibiibi',
    path_open: 'dibiiIIi4',
    path_readlink: 'dbibi4',
    path_remove_directory: 'dbi',
    path_rename: 'dbiibi',
    path_symlink: 'bidbi',
    path_unlink_file: 'dbi',
  },
  notSocket: { sock_accept: 'di4', sock_recv: 'dvii42', sock_send: 'dvii4', sock_shutdown: 'di' },
  notSupported: {
    fd_fdstat_set_flags: 'di',
    fd_fdstat_set_rights: 'dII',
    fd_filestat_set_times: 'dIIi',
    fd_renumber: 'di',
  },
  illegalSeek: {
    fd_advise: 'dIIi',
    fd_allocate: 'dII',
    fd_pread: 'dviI4',
    fd_pwrite: 'dviI4',
    fd_seek: 'dIi8',
    fd_tell: 'd8',
  },
};

/** Guest memory that a parameter points to: one item, or as many as the next parameter says. */
export interface Pointee {
  readonly size: number;
  readonly align: number;
  readonly counted?: boolean;
}

const pointees: Readonly<Record<string, Pointee>> = {
  b: { size: 1, align: 1, counted: true },
  v: { size: 8, align: 4, counted: true },
  2: { size: 2, align: 2 },
  4: { size: 4, align: 4 },
  8: { size: 8, align: 8 },
  s: { size: 64, align: 8 },
};

export interface Refusal {
  readonly params: readonly { readonly type: 'i32' | 'i64'; readonly pointee?: Pointee }[];
  /** Which parameter is the descriptor. */
  readonly descriptor: number;
  /** The answer if that descriptor is open. */
  readonly errno: number;
}

/** By symbol. */
export const preview1Refusals: ReadonlyMap<string, Refusal> = new Map(
  Object.entries(refusals).flatMap(([reason, functions]) =>
    Object.entries(functions).map(([name, letters]): [string, Refusal] => [
      `wasi_snapshot_preview1__${name}`,
      {
        params: [...letters].map((letter) => ({ type: letter === 'I' ? 'i64' : 'i32', pointee: pointees[letter] })),
        descriptor: letters.indexOf('d'),
        errno: Errno[reason as keyof typeof Errno],
      },
    ]),
  ),
);
