/** The report as one file, which fetches nothing and runs no script but its own. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Findings } from '../report/gather.js';
import { chainSection } from './chain.js';
import { componentsSection } from './components.js';
import { functionsSection } from './functions.js';
import { html, verbatim } from './html.js';
import { memorySection } from './memory.js';
import { paletteOf } from './parts.js';
import { proofsSection } from './proofs.js';
import { summary } from './summary.js';

const contents = ['Components', 'Memory', 'Functions', 'Proofs', 'Chain'];

/** A browser hashes a script after making its line ends plain. */
const readAsset = (path: string): string => readFileSync(new URL(path, import.meta.url), 'utf8').replaceAll('\r', '');

export function renderPage(findings: Findings, toolVersion: string): string {
  const script = readAsset('script.js').replace(/^\/\/# sourceMappingURL.*$/m, '');
  const scriptHash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; base-uri 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`;
  const palette = paletteOf(findings);
  return html`<!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="${policy}">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${findings.name}: Ingot report</title>
      <style>${verbatim(readAsset('../../assets/report.css'))}</style>
    </head>
    <body>
      <nav><b>Ingot report</b>${contents.map((title) => html`<a href="#${title.toLowerCase()}">${title}</a>`)}</nav>
      <main>
        ${summary(findings)}
        ${componentsSection(findings, palette)}
        ${memorySection(findings, palette)}
        ${functionsSection(findings, palette)}
        ${proofsSection(findings)}
        ${chainSection(findings)}
        <footer class="aside">Made by Ingot ${toolVersion}, which has run on emulators only and is not a qualified tool.
          This page is not signed: the evidence is the chain, and <code>ingot verify</code> checks it.</footer>
      </main>
      ${findings.program.functions.length > 0 && html`<script type="module">${verbatim(script)}</script>`}
    </body>
    </html>
`.source;
}
