/** The component graphs, laid out by dagre and drawn as SVG. */
import { Graph as Layout, layout } from '@dagrejs/dagre';
import { counted } from '../format.js';
import { Group } from '../names.js';
import type { Findings } from '../report/gather.js';
import type { Graph, GraphEdge } from '../report/graph.js';
import { type Html, html } from './html.js';
import { digest, type Palette, section, table } from './parts.js';

/** Beyond this many nodes or edges, a drawing is slow to make and no use to read. */
const mostDrawn = 80;
const mostLabels = 3;
const longestLine = 30;
const Size = { character: 7, line: 17, padding: 12 } as const;

interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

const clipped = (text: string): string => (text.length > longestLine ? `${text.slice(0, longestLine - 1)}…` : text);

function labelLines({ labels }: GraphEdge): string[] {
  const shown = labels.length > mostLabels ? labels.slice(0, mostLabels - 1) : labels;
  const rest = labels.length - shown.length;
  return [...shown.map((label) => clipped(label.replace(/@.*$/s, ''))), ...(rest > 0 ? [`and ${rest} more`] : [])];
}

function extentOf(lines: readonly string[], padding: number): Pick<Box, 'width' | 'height'> {
  const longest = Math.max(...lines.map(({ length }) => length));
  return { width: longest * Size.character + 2 * padding, height: lines.length * Size.line + padding };
}

function rectangle({ x, y, width, height }: Box): Html {
  return html`<rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}" rx="7"/>`;
}

function centred(lines: readonly string[], { x, y }: Box): Html[] {
  return lines.map(
    (line, i) => html`<text x="${x}" y="${y + (i - (lines.length - 1) / 2) * Size.line}">${line}</text>`,
  );
}

/** A curve through the ends, and towards the points between. */
function curve(points: readonly { x: number; y: number }[]): string {
  const at = ({ x, y }: { x: number; y: number }): string => `${x.toFixed(1)},${y.toFixed(1)}`;
  const bends = points.slice(1, -1).map((point, i) => {
    const next = points[i + 2];
    return `Q${at(point)} ${at(i + 3 === points.length ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return `M${at(points[0])}${bends.join('') || `L${at(points[1])}`}`;
}

function draw({ nodes, edges }: Graph, id: string, palette: Palette, isOneModule: boolean): Html {
  if (nodes.length === 0) return html`<p class="gap">No code is known to belong to a component.</p>`;
  if (Math.max(nodes.length, edges.length) > mostDrawn) {
    const rows = edges.map(({ from, to, labels }) => [from, to, labels.join(', ')]);
    return html`<p class="aside">${counted(nodes.length, 'component')} with ${counted(edges.length, 'link')} are too many to draw.</p>${table(['From', 'To', 'By'], rows)}`;
  }
  // Names come from inputs, so the layout knows nodes only by number.
  const keys = new Map(nodes.map(({ name }, i) => [name, `n${i}`]));
  const keyOf = (name: string): string => keys.get(name) as string;
  const linesOf = nodes.map(({ name, facts }) => [name, ...facts].map(clipped));
  const plan = new Layout({ compound: true }).setGraph({
    nodesep: 28,
    ranksep: 30,
    edgesep: 16,
    marginx: 8,
    marginy: 8,
  });
  if (isOneModule) plan.setNode('module', {});
  for (const [i, { name }] of nodes.entries()) {
    plan.setNode(keyOf(name), extentOf(linesOf[i], Size.padding));
    if (isOneModule && name !== Group.host) plan.setParent(keyOf(name), 'module');
  }
  for (const edge of edges)
    plan.setEdge(keyOf(edge.from), keyOf(edge.to), { ...extentOf(labelLines(edge), 3), labelpos: 'c' });
  layout(plan);

  const { width, height } = plan.graph();
  const placed = edges.map((edge) => ({ edge, place: plan.edge(keyOf(edge.from), keyOf(edge.to)) }));
  return html`<svg class="graph" viewBox="0 0 ${width} ${height}" width="${width}" role="img" aria-label="Calls between components">
    <marker id="${id}-arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0,0L8,4L0,8z"/></marker>
    ${isOneModule && html`<g class="module">${rectangle(plan.node('module'))}</g>`}
    ${placed.map(({ place }) => html`<path class="wire" d="${curve(place.points)}" marker-end="url(#${id}-arrow)"/>`)}
    ${placed.map(
      ({ edge, place }) => html`<g class="edge" data-from="${edge.from}" data-to="${edge.to}">
        <title>${edge.labels.join(', ')}</title>${rectangle(place)}${centred(labelLines(edge), place)}</g>`,
    )}
    ${nodes.map(({ name, facts }, i) => {
      const box = plan.node(keyOf(name));
      return html`<g class="node ${palette(name)}"><title>${[name, ...facts].join(', ')}</title>${rectangle(box)}${centred(linesOf[i], box)}</g>`;
    })}
  </svg>`;
}

function inputsInPlace({ files }: Findings): Html {
  const inputs = files.filter(({ role }) => role === 'input');
  if (inputs.length === 0) return html`<p class="gap">There is no usable statement of what was fused.</p>`;
  return html`<div class="gap"><p>The graph needs every file that went in.</p>
    <ul>${inputs.map(({ sha256, name }) => html`<li>${digest(sha256)} ${name ?? 'not found'}</li>`)}</ul></div>`;
}

export function componentsSection(findings: Findings, palette: Palette): Html {
  const { before, after } = findings;
  const afterNote =
    after.from === 'module'
      ? 'One core module, whose components call each other directly, or through an adapter.'
      : findings.listings.size > 0
        ? "From the image's own calls, so what was inlined counts as its caller's."
        : 'This image has no disassembly to find calls in.';

  return section(
    'components',
    'Components',
    html`<div class="pair">
      <div class="panel" id="before"><h3>Before fusion</h3>
        <p class="aside">An arrow goes from a component to what it imports from.</p>
        ${before ? draw(before, 'before', palette, false) : inputsInPlace(findings)}</div>
      <div class="panel" id="after"><h3>After fusion</h3><p class="aside">${afterNote}</p>
        ${draw(after.graph, 'after', palette, true)}</div>
    </div>`,
  );
}
