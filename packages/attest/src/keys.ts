import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject, sign, verify } from 'node:crypto';
import { decodeText, IngotError } from '@ingot/diagnostics';
import { sha256 } from './digest.js';

export interface Signer {
  readonly keyId: string;
  /** Whether it is the key that Ingot makes when it is given none. Statements record that. */
  readonly isDevelopment: boolean;
  sign(message: Uint8Array): Promise<Uint8Array>;
}

export interface Verifier {
  readonly keyId: string;
  verify(message: Uint8Array, signature: Uint8Array): boolean;
}

export function generateKeys(): { privateKey: string; publicKey: string } {
  return generateKeyPairSync('ed25519', {
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
}

const keyIdOf = (publicKey: KeyObject): string => sha256(publicKey.export({ type: 'spki', format: 'der' }));

function hashFor(key: KeyObject): 'sha256' | null {
  if (key.asymmetricKeyType === 'ed25519') return null;
  if (key.asymmetricKeyDetails?.namedCurve === 'prime256v1') return 'sha256';
  throw new IngotError(
    'bad-key',
    `this key is ${key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType}, and must be Ed25519 or ECDSA P-256`,
  );
}

function readPem(pem: Uint8Array, wanted: 'private' | 'public'): KeyObject {
  const text = decodeText(pem) ?? '';
  const found = text.includes('PRIVATE KEY-----') ? 'private' : text.includes('PUBLIC KEY-----') ? 'public' : undefined;
  if (found && found !== wanted) {
    throw new IngotError(
      'bad-key',
      `this is a ${found} key, and ${wanted === 'private' ? 'signing' : 'verifying'} needs the ${wanted} one`,
    );
  }
  try {
    return wanted === 'private' ? createPrivateKey(text) : createPublicKey(text);
  } catch (cause) {
    throw new IngotError('bad-key', `this is not a ${wanted} key in PEM form`, {
      cause,
      help: 'make a pair with `ingot keygen`',
    });
  }
}

export function pemSigner(pem: Uint8Array, isDevelopment = false): Signer {
  const key = readPem(pem, 'private');
  const hash = hashFor(key);
  return { keyId: keyIdOf(createPublicKey(key)), isDevelopment, sign: async (message) => sign(hash, message, key) };
}

export function pemVerifier(pem: Uint8Array): Verifier {
  const key = readPem(pem, 'public');
  const hash = hashFor(key);
  return { keyId: keyIdOf(key), verify: (message, signature) => verify(hash, message, key, signature) };
}
