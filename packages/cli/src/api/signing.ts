import {
  commandSigner,
  type KeySigner,
  pemSigner,
  readPublicKey,
  type Signer,
  type SigstoreOptions,
  sigstoreSigner,
} from '@ingot/attest';
import { IngotError } from '@ingot/diagnostics';
import { developmentKey, isDevelopmentKey } from './development-key.js';

/** At most one of `key`, `signCommand`, `sigstore` and `unsigned`. With none, the user's development key signs. */
export interface SigningOptions {
  /** A private key in PEM form. */
  readonly key?: Uint8Array;
  /** For a `key` that is encrypted. */
  readonly passphrase?: string;
  /** A shell command that prints the signature of its standard input, and the public key that must verify it. */
  readonly signCommand?: { readonly command: string; readonly publicKey: Uint8Array };
  readonly sigstore?: SigstoreOptions;
  /** Leaves the statement for `attest` to sign. */
  readonly unsigned?: boolean;
  readonly signal?: AbortSignal;
}

export function namesSigner({ key, signCommand, sigstore }: SigningOptions): boolean {
  return Boolean(key || signCommand || sigstore);
}

export function signerFor(options: SigningOptions): Signer | undefined {
  const { key, passphrase, signCommand, sigstore, unsigned, signal } = options;
  if ([key, signCommand, sigstore, unsigned].filter(Boolean).length > 1)
    throw new IngotError('usage', 'give only one of --key, --sign-command, --sigstore and --unsigned');
  if (unsigned) return undefined;
  if (sigstore) return sigstoreSigner(sigstore);
  if (signCommand) return commandSigner(signCommand.command, readPublicKey(signCommand.publicKey), signal);
  return pemSigner(key ?? developmentKey(), passphrase);
}

/** For what has no place to say that a development key signed it. */
export function namedSigner(options: SigningOptions): Signer {
  const signer = namesSigner(options) ? signerFor(options) : undefined;
  if (!signer) throw new IngotError('usage', 'name a signer with --key, --sign-command or --sigstore');
  if (isDevelopmentKey(signer))
    throw new IngotError('bad-key', 'the development key signs only as part of a build', {
      help: 'make a key with `ingot keygen`',
    });
  return signer;
}

export function keySigner(signer: Signer | undefined, product: string): KeySigner {
  if (signer?.kind === 'key') return signer;
  throw new IngotError('usage', `${product} must be signed with a key`, { help: 'pass --key or --sign-command' });
}
