/** The `signature` custom section of the WebAssembly tool conventions: one Ed25519 signature over the whole module. */
import { createHash } from 'node:crypto';
import { IngotError } from '@ingot/diagnostics';
import { Reader, Writer } from '@ingot/wasm';
import type { KeySigner } from '../signers/keys.js';

const preambleBytes = 8;
const customSection = 0;
const ed25519 = 1;
/** The specification's version, the content type of a module, and SHA-256. */
const identifiers = [1, 1, 1];

/** Takes a module or a component. Any signature that it had is dropped, since nothing here has checked it. */
export async function embedSignature(binary: Uint8Array, signer: KeySigner): Promise<Uint8Array> {
  if (signer.publicKey.algorithm !== 'ed25519')
    throw new IngotError('bad-key', 'a signature inside a Wasm file must be Ed25519, and this key is ECDSA');
  const sections = unsignedSections(binary);
  const hash = createHash('sha256').update(sections).digest();
  const signature = await signer.sign(Buffer.concat([Buffer.from('wasmsig'), Buffer.from(identifiers), hash]));

  // wasmsign2 reads a length before each record and each set of hashes, which the conventions' tables leave out.
  const noKeyId = new Uint8Array();
  const record = new Writer().sized(noKeyId).byte(ed25519).sized(signature).finish();
  const signedHashes = new Writer().u32(1).bytes(hash).u32(1).sized(record).finish();
  const contents = new Writer().name('signature').bytes(identifiers).u32(1).sized(signedHashes).finish();
  return new Writer()
    .bytes(binary.subarray(0, preambleBytes))
    .byte(customSection)
    .sized(contents)
    .bytes(sections)
    .finish();
}

function unsignedSections(binary: Uint8Array): Uint8Array {
  const [reader, kept] = [new Reader(binary), new Writer()];
  reader.take(preambleBytes);
  while (!reader.atEnd) {
    const id = reader.byte();
    const contents = reader.take(reader.u32());
    const name = id === customSection ? new Reader(contents).name() : undefined;
    if (name !== 'signature' && name !== 'signature_delimiter') kept.byte(id).sized(contents);
  }
  return kept.finish();
}
