import type { ClaimedStage } from '../chain.js';
import { counted, settingRows } from '../format.js';
import type { Standing } from '../report/evidence.js';
import type { Findings } from '../report/gather.js';
import { type Content, type Html, html } from './html.js';
import { badge, digest, reportCommand, section, type Verdict } from './parts.js';

export function chainVerdict({ standing, stages }: Findings): Verdict {
  if (standing.kind === 'absent') return { tone: 'plain', text: 'none' };
  if (standing.kind === 'refused') return { tone: 'bad', text: 'refused' };
  if (standing.kind === 'unchecked') return { tone: 'unsure', text: 'not verified' };
  return stages.some(({ developmentKey }) => developmentKey)
    ? { tone: 'unsure', text: 'verified, development key' }
    : { tone: 'good', text: 'verified' };
}

function explain(findings: Findings): Html {
  const { standing, name } = findings;
  switch (standing.kind) {
    case 'verified':
      return html`Every statement has a trusted signature, and together they lead to this image.`;
    case 'unchecked':
      return html`The statements lead to this image, but no signature was checked, so anyone could have written them.
        To check them: ${reportCommand(findings, '--key KEY.pub')}`;
    case 'refused':
      return html`Refused: ${standing.reason}. Do not rely on anything below.`;
    case 'absent':
      return html`There is no <code>${name}.intoto.jsonl</code> beside the image.`;
  }
}

function signatures(stage: ClaimedStage, standing: Standing): Content {
  if (standing.kind !== 'verified')
    return stage.signatures.length === 0 ? 'none' : `${counted(stage.signatures.length, 'signature')}, not verified`;
  const checked = standing.verification.stages.find(({ statement }) => statement === stage.statement);
  return checked?.signers.map(({ name, id }) => html`<div>${name} ${/^[\da-f]{64}$/.test(id) && digest(id)}</div>`);
}

function card(stage: ClaimedStage, { standing, files }: Findings): Html {
  const { output, dependencies, source, options, outcome } = stage;
  const fileName = (sha256: string): string | undefined => files.find((file) => file.sha256 === sha256)?.name;
  const list = (rows: readonly (readonly [string, Content])[]): Html =>
    html`<dl>${rows.map(([term, value]) => html`<dt>${term}</dt><dd>${value}</dd>`)}</dl>`;
  const inputs = dependencies.map(
    ({ name, sha256, madeBy }) =>
      html`<div>${digest(sha256)} ${madeBy ? `from ${madeBy.stage}` : (fileName(sha256) ?? name)}</div>`,
  );
  const isAtFault = standing.kind === 'refused' && standing.statement === stage.statement;
  return html`<li class="panel">
    <h3>${stage.stage} ${stage.developmentKey && badge({ tone: 'unsure', text: 'development key' })}
      ${isAtFault && badge({ tone: 'bad', text: 'at fault' })}</h3>
    ${list([
      ['took', inputs],
      ['made', digest(output.sha256)],
      ['signed', signatures(stage, standing)],
      ['tool', `Ingot ${stage.toolVersion}`],
      ['builder', stage.builder],
      ...(source ? [['source', `${source.uri} at ${source.commit}`] as const] : []),
    ])}
    <details><summary>Options</summary>${list(settingRows(options))}</details>
    <details><summary>${standing.kind === 'verified' ? 'Outcome' : 'Claimed outcome'}</summary>${list(settingRows(outcome))}</details>
  </li>`;
}

export function chainSection(findings: Findings): Html {
  return section(
    'chain',
    'Chain',
    html`<p class="notice ${chainVerdict(findings).tone}">${explain(findings)}</p>
      <ol class="stages">${findings.stages.map((stage) => card(stage, findings))}</ol>`,
  );
}
