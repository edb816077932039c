/** What the page holds for its script. */

export type Pane = { readonly text: string } | { readonly missing: string };

export interface FunctionCode {
  readonly title: string;
  readonly note: string;
  readonly wasm: Pane;
  readonly ssa: Pane;
  readonly native: Pane;
}
