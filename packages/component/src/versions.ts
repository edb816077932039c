/**
 * An interface name cut down to the part of its version that compatibility depends on, so that compatible
 * names are equal: `a:b/c@1.2.3` gives `a:b/c@1`, and `a:b/c@0.2.12` gives `a:b/c@0.2`.
 */
export function canonicalName(name: string): string {
  const [, base, major, minor, patch] = /^(.*)@(\d+)\.(\d+)\.(\d+)(?:\+[\w.-]+)?$/.exec(name) ?? [];
  if (base === undefined) return name;
  return `${base}@${major !== '0' ? major : minor !== '0' ? `0.${minor}` : `0.0.${patch}`}`;
}

/** Orders two names that have the same canonical name, the older first. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [a, b].map((name) => /@(\d+)\.(\d+)\.(\d+)/.exec(name)?.slice(1).map(Number) ?? [0, 0, 0]);
  return left[0] - right[0] || left[1] - right[1] || left[2] - right[2];
}
