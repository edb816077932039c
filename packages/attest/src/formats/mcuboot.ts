/** An MCUboot image: a header, the firmware, protected TLVs, and then TLVs with the hash of all those and a signature. */
import { createHash } from 'node:crypto';
import { formatBytes, IngotError, quoted } from '@ingot/diagnostics';
import type { KeySigner } from '../signers/keys.js';

const magic = { image: 0x96f3b83d, tlvs: 0x6907, protectedTlvs: 0x6908 } as const;
const tlvType = { keyHash: 0x01, sha256: 0x10, 'ecdsa-p256': 0x22, ed25519: 0x24, securityCounter: 0x50 } as const;
const headerFieldBytes = 32;
const erased = 0xff;

/** The swap status of 128 sectors, four flags and the magic number, in flash that is written 8 bytes at a time. */
export const defaultTrailerBytes = 128 * 3 * 8 + 4 * 8 + 16;

export interface McubootOptions {
  /** The room that the firmware was linked to leave at the start of the slot. */
  readonly headerBytes: number;
  readonly slotBytes: number;
  /** The room that the boot loader needs at the end of the slot. */
  readonly trailerBytes: number;
  /** MAJOR.MINOR.REVISION+BUILD, of which the later parts may be left out. */
  readonly imageVersion: string;
  /** For protection against rollback. */
  readonly securityCounter?: number;
}

type Field = readonly [name: string, value: number, width: 1 | 2 | 4];

function pack(...fields: Field[]): Buffer {
  return Buffer.concat(
    fields.map(([name, value, width]) => {
      if (!Number.isInteger(value) || value < 0 || value >= 256 ** width)
        throw new IngotError('usage', `the ${name} is ${value}, and MCUboot allows 0 to ${256 ** width - 1}`);
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, width);
      return bytes;
    }),
  );
}

function versionFields(text: string): Field[] {
  const match = /^(\d+)(?:\.(\d+)(?:\.(\d+))?)?(?:\+(\d+))?$/.exec(text);
  if (!match) throw new IngotError('usage', `the image version ${quoted(text)} is not of the form 1.2.3 or 1.2.3+4`);
  const [major, minor, revision, build] = match.slice(1).map((digits) => Number(digits ?? 0));
  return [
    ['major version', major, 1],
    ['minor version', minor, 1],
    ['revision', revision, 2],
    ['build number', build, 4],
  ];
}

function tlvArea(areaMagic: number, entries: readonly (readonly [type: number, value: Uint8Array])[]): Buffer {
  const body = Buffer.concat(
    entries.flatMap(([type, value]) => [pack(['type', type, 2], ['length', value.length, 2]), value]),
  );
  return Buffer.concat([pack(['magic', areaMagic, 2], ['length', body.length + 4, 2]), body]);
}

/** `firmware` starts with its vector table. */
export async function mcubootImage(
  firmware: Uint8Array,
  { headerBytes, slotBytes, trailerBytes, imageVersion, securityCounter }: McubootOptions,
  signer: KeySigner,
): Promise<Uint8Array> {
  if (headerBytes < headerFieldBytes)
    throw new IngotError('usage', `MCUboot's header needs ${headerFieldBytes} bytes, and ${headerBytes} were left`);
  const protectedTlvs =
    securityCounter === undefined
      ? Buffer.alloc(0)
      : tlvArea(magic.protectedTlvs, [[tlvType.securityCounter, pack(['security counter', securityCounter, 4])]]);
  const header = pack(
    ['magic', magic.image, 4],
    ['load address', 0, 4],
    ['header size', headerBytes, 2],
    ['size of the protected TLVs', protectedTlvs.length, 2],
    ['image size', firmware.length, 4],
    ['flags', 0, 4],
    ...versionFields(imageVersion),
    ['padding', 0, 4],
  );
  const covered = Buffer.concat([header, Buffer.alloc(headerBytes - header.length, erased), firmware, protectedTlvs]);

  // ECDSA hashes its message, and Ed25519 does not. MCUboot wants both to sign the hash.
  const { algorithm, id } = signer.publicKey;
  const hash = createHash('sha256').update(covered).digest();
  const tlvs = tlvArea(magic.tlvs, [
    [tlvType.sha256, hash],
    [tlvType.keyHash, Buffer.from(id, 'hex')],
    [tlvType[algorithm], await signer.sign(algorithm === 'ed25519' ? hash : covered)],
  ]);
  const image = Buffer.concat([covered, tlvs]);
  if (image.length + trailerBytes <= slotBytes) return image;
  throw new IngotError(
    'flash-too-small',
    `the image needs ${formatBytes(image.length + trailerBytes)} of flash, and the slot has ${formatBytes(slotBytes)}`,
    { notes: [`${formatBytes(trailerBytes)} of that is the boot loader's trailer`] },
  );
}
