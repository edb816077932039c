export { type DiagnosticCode, diagnosticCodes, type ExitStatus } from './codes.js';
export { formatDiagnostic, IngotError, internalError, required, unsupported } from './error.js';
export { checkLimit, type LimitName, limits } from './limits.js';
export type { Observer, ProgressEvent, Stage } from './progress.js';
export { decodeText, formatBytes, parseSize, printable, quoted } from './text.js';
