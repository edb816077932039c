/** Markup that can only be made from the page's own templates. Whatever is put into one is text, unless it is markup too. */
import { printable } from '@ingot/diagnostics';

class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type Html = Markup;
export type Content = Html | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return printable(String(content)).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** An attribute's value must be in quotes. A template's indentation is dropped. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Markup(parts.map((part, i) => part.replace(/\n\s+/g, '\n') + sourceOf(contents[i])).join(''));
}

/** For the page's own style sheet and script, and nothing that came from an input. */
export const verbatim = (source: string): Html => new Markup(source);
