import { expect, test } from 'vitest';
import { passNames, transcode } from '../dist/index.js';

const emptyModule = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
const options = { target: 'thumb', cpu: 'cortex-m4', goal: 'speed', bounds: 'check' };

test('every pass can be disabled, but for one that is required', async () => {
  const optional = passNames.filter((name) => name !== 'expand-checks');
  await transcode(emptyModule, { ...options, disable: optional });
  await expect(transcode(emptyModule, { ...options, disable: ['expand-checks'] })).rejects.toMatchObject({
    code: 'usage',
    message: 'no code can be made without the pass expand-checks',
  });
});
