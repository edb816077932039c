import { quoted } from './text.js';

const longestName = 200;
const mostListed = 12;

/** The edits between two words, where swapping neighbours is one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1], [i]];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] && i > 1 && j > 1;
      const replaced = above[j - 1] + Number(a[i - 1] !== b[j - 1]);
      row.push(Math.min(replaced, above[j] + 1, row[j - 1] + 1, isSwap ? rows[i - 2][j - 2] + 1 : replaced));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

const plain = (name: string): string => name.toLowerCase().replaceAll('_', '-').replace(/^-+/, '');

/** The name that `given` is likeliest to be a slip for, or the start of, if any is near enough. */
function nearest(given: string, names: readonly string[]): string | undefined {
  const word = plain(given);
  if (word.length > longestName) return undefined;
  let [best, fewest]: [string | undefined, number] = [undefined, Math.min(Math.floor((word.length + 1) / 3), 3) + 1];
  for (const name of names) {
    const edits = Math.abs(plain(name).length - word.length) < fewest ? distance(word, plain(name)) : fewest;
    if (edits < fewest) [best, fewest] = [name, edits];
  }
  const longer = names.filter((name) => word.length >= 2 && plain(name).startsWith(word));
  return best ?? (longer.length === 1 ? longer[0] : undefined);
}

/** The help for a name that is not among `names`. */
export function didYouMean(given: string, names: readonly string[]): string | undefined {
  const name = nearest(given, names);
  return name === undefined ? undefined : `did you mean ${quoted(name)}?`;
}

/** As in `a, b or c`. A long list is cut short. */
export function listed(names: readonly string[], conjunction: 'or' | 'and'): string {
  const shown =
    names.length > mostListed ? [...names.slice(0, mostListed), `${names.length - mostListed} more`] : names;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`;
}
