/** Runs in the browser: filters and sorts the functions, and shows one's code. It makes text nodes, and parses no markup. */
import type { FunctionCode, Pane } from './code.js';

const Column = { bytes: 0, name: 2, component: 3, verdict: 4 } as const;

const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
const sizes = byId<HTMLTableElement>('sizes');
const search = byId<HTMLInputElement>('search');
const owner = byId<HTMLSelectElement>('owner');
const rows = [...sizes.tBodies[0].rows].map((row) => ({
  row,
  cells: [...row.cells].map((cell) => cell.textContent ?? ''),
  hash: row.querySelector('a')?.hash ?? '',
}));

function filter(): void {
  const text = search.value.trim().toLowerCase();
  let [count, bytes] = [0, 0];
  for (const { row, cells } of rows) {
    const matches = cells[Column.name].toLowerCase().includes(text) || cells[Column.verdict] === text;
    row.hidden = !matches || (owner.value !== '' && cells[Column.component] !== owner.value);
    if (!row.hidden) [count, bytes] = [count + 1, bytes + Number(cells[Column.bytes])];
  }
  byId('tally').textContent = `${count} of ${rows.length} functions, ${bytes} bytes`;
}

function sortBy(heading: HTMLTableCellElement): void {
  const column = heading.cellIndex;
  const current = heading.getAttribute('aria-sort');
  const descends = current ? current === 'ascending' : column === Column.bytes;
  for (const other of sizes.querySelectorAll('th')) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', descends ? 'descending' : 'ascending');
  const compare = (a: string, b: string): number =>
    column === Column.bytes ? Number(a) - Number(b) : a.localeCompare(b);
  rows.sort((a, b) => (descends ? -1 : 1) * compare(a.cells[column], b.cells[column]));
  sizes.tBodies[0].replaceChildren();
  for (const { row } of rows) sizes.tBodies[0].append(row);
}

const listings = (byId('code').textContent ?? '').split(' ');

function unpack(position: number): Promise<FunctionCode> {
  const packed = atob(listings[position]);
  const bytes = new Uint8Array(packed.length).map((_, i) => packed.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

/** The groups are named for their classes in the style sheet. */
const tokens =
  /(?<faint>^[\da-f]{8}(?= {2})|\(;.*?;\)|;.*$)|(?<name>\$"(?:[^"\\]|\\.)*"|\$[^\s)]+|<.*>$|\bb\d+\b)|(?<value>(?<![\w.])#?-?\d\w*)/gm;

function fill(id: string, pane: Pane): void {
  const content = document.createDocumentFragment();
  const text = 'text' in pane ? pane.text : pane.missing;
  let end = 0;
  for (const { 0: token, index, groups = {} } of 'text' in pane ? text.matchAll(tokens) : []) {
    const className = Object.keys(groups).find((name) => groups[name]);
    content.append(
      text.slice(end, index),
      Object.assign(document.createElement('span'), { className, textContent: token }),
    );
    end = index + token.length;
  }
  content.append(text.slice(end));
  byId(id).replaceChildren(content);
  byId(id).classList.toggle('missing', 'missing' in pane);
  byId(id).scrollTo(0, 0);
}

let chosen = '';

async function show(hash: string): Promise<void> {
  chosen = hash;
  const func = await unpack(Number(hash.slice('#function-'.length)));
  if (chosen !== hash) return;
  for (const each of rows) each.row.classList.toggle('chosen', each.hash === hash);
  byId('title').textContent = func.title;
  byId('note').textContent = func.note;
  for (const id of ['wasm', 'ssa', 'native'] as const) fill(id, func[id]);
}

/** The choice is kept in the address, so that it can be linked to and gone back from. */
async function follow(): Promise<boolean> {
  if (!rows.some(({ hash }) => hash === location.hash)) return false;
  await show(location.hash);
  byId('viewer').scrollIntoView({ block: 'nearest' });
  return true;
}

search.addEventListener('input', filter);
owner.addEventListener('change', filter);
for (const button of sizes.querySelectorAll('button'))
  button.addEventListener('click', () => sortBy(button.parentElement as HTMLTableCellElement));
addEventListener('hashchange', follow);
filter();
if (!(await follow())) await show(rows[0].hash);
