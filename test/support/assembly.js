/** Spells the many ways of writing one instruction alike. */
export function normalizeAssembly(text) {
  const [, mnemonic, operands] = /^\s*(\S+)\s*(.*?)\s*(@.*)?$/.exec(text);
  const plain = mnemonic.replace(/\.w$/, '').replace(/^(add|sub|mov)w/, '$1');
  const parts = operands
    .replace(
      /#(-?(0x[\da-f]+|\d+))(?![\d.])/g,
      (_, digits) => `#${(digits[0] === '-' ? -Number(digits.slice(1)) : Number(digits)) | 0}`,
    )
    .replace(', #0]', ']')
    .split(', ');
  if (/^(add|sub|and|bic|orr|eor|adc|sbc|lsl|lsr|asr|ror)s?$/.test(plain) && parts.length === 2)
    parts.unshift(parts[0]);
  if (/^(add|and|orr|eor|adc|mul)s?$/.test(plain) && parts.length === 3 && parts[2][0] !== '#')
    parts.push(...parts.splice(1).sort());
  return `${plain} ${parts.join(', ')}`.trim();
}
