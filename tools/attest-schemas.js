// Writes attest/schemas from the definitions that the verifier itself uses.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { envelopeSchema, policySchema, statementSchema } from '@ingot/attest';
import { z } from 'zod';
import { root, runPackaged } from './run.js';

const describe = (name, schema) => [
  `attest/schemas/${name}-v1.json`,
  { $id: `urn:ingot:schema:${name}:v1`, ...z.toJSONSchema(schema, { io: 'input' }) },
];

export const schemas = [
  describe('envelope', envelopeSchema),
  describe('statement', statementSchema),
  describe('policy', policySchema),
];

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [path, schema] of schemas) writeFileSync(`${root}${path}`, JSON.stringify(schema, undefined, 2));
  runPackaged('@biomejs/biome/bin/biome', ['format', '--write', 'attest/schemas']);
}
