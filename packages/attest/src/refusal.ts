import { IngotError } from '@ingot/diagnostics';

/** What a chain can be refused for. These names appear in `verify --json`. */
export type Rule =
  | 'format'
  | 'signature'
  | 'threshold'
  | 'development-key'
  | 'continuity'
  | 'subject'
  | 'stages'
  | 'inputs'
  | 'tool-versions'
  | 'builders'
  | 'sources'
  | 'runtimes'
  | 'options'
  | 'outcome'
  | 'rebuild'
  | 'sbom';

interface Details {
  /** The digest of the statement at fault. */
  readonly statement?: string;
  readonly notes?: readonly string[];
  readonly help?: string;
}

/** A broken rule. */
export class Refusal extends IngotError {
  readonly rule: Rule;
  readonly statement: string | undefined;

  constructor(rule: Rule, message: string, details: Details = {}) {
    super('not-verified', message, details);
    this.rule = rule;
    this.statement = details.statement;
  }
}
