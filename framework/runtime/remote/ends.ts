// What stands between a port and a link, where passing the call on as it is would not give the same result.

import { groupBy } from '../../containers/group-by.js';
import type { Connection, Instance } from '../../topology/model.js';
import { adapt } from '../adapters.js';
import { directRoom } from '../inlets.js';
import type { LiveInstance } from '../live-instance.js';
import type { Inlet, Route } from '../outlet.js';
import type { Shell } from '../shell.js';
import { CommandReceiver } from './command-receiver.js';
import { CommandSender } from './command-sender.js';
import { RemoteCaller } from './remote-caller.js';
import { RemoteProvider } from './remote-provider.js';
import { TelemetrySender } from './telemetry-sender.js';

type Live = ReadonlyMap<Instance, LiveInstance>;

/**
 * Whether an input has room, as a link is to see it. `$cmd` has room even with a full queue, so that a command is
 * answered BUSY as it is in one process, and delays no other.
 */
export function roomForLink(shell: Shell, port: string, inlet: Inlet): Inlet['hasRoom'] {
  return port === '$cmd' ? directRoom(shell, port) : inlet.hasRoom;
}

/** A connection's input, at its index. What it is given must be a copy of the right type. */
function inputOf({ to }: Connection, live: Live): Route {
  const { shell, inlets } = live.get(to.instance)!;
  const inlet = inlets.get(to.port.name)!;
  const hasRoom = roomForLink(shell, to.port.name, inlet);
  return { deliver: (args) => inlet.deliver(args, to.index), hasRoom: () => hasRoom(to.index) };
}

/** The hub's side of a connection that leaves this node. It takes serial calls. */
function linkOf(connection: Connection, live: Live): Route {
  const { shell, implementation } = live.get(connection.to.instance)!;
  const { deliver, hasRoom } = inputOf(connection, live);
  const { index } = connection.to;
  return {
    deliver,
    // A hub takes calls before it has started.
    hasRoom: () => (shell.state === 'created' ? implementation.hasRoom.serialIn!(index) : hasRoom(index)),
    offer(serial) {
      const refusal = shell.state === 'stopped' ? 'no room' : implementation.refusalOf!(index, serial.data.length);
      deliver(serial, index);
      return refusal;
    },
  };
}

/** Routes for the two connections of one exchange: the one that leaves this node, and the one that arrives. */
function exchangeRoutes(leaving: Connection, arriving: Connection, live: Live): [leaving: Route, arriving: Route] {
  const sender = live.get(leaving.from.instance)!.shell;
  const receiver = live.get(arriving.to.instance)!.shell;
  const remote = leaving.remote!;
  const link = linkOf(leaving, live);
  switch (remote.exchange!.carries) {
    case 'requests': {
      const caller = new RemoteCaller(sender, leaving, remote, link);
      return [caller.output, caller.replies];
    }
    case 'replies':
      return [link, new RemoteProvider(receiver, arriving.to, inputOf(arriving, live), link).requests];
    case 'commands': {
      const answered = { shell: receiver, port: arriving.to.port.name, route: inputOf(arriving, live) };
      const end = new CommandSender(sender, leaving.from, remote, link, answered);
      return [end.commands, end.responses];
    }
    case 'responses': {
      const end = new CommandReceiver(receiver, arriving.to, inputOf(arriving, live), link);
      return [end.responses, end.commands];
    }
  }
}

function telemetryRoute(connection: Connection, live: Live): Route {
  const { from, to } = connection;
  const link = linkOf(connection, live);
  const target = { shell: live.get(to.instance)!.shell, name: to.port.name, port: to.port.port };
  const deliver = adapt('$tlm', from.port.port, { ...target, inlet: { ...link, keepsArguments: false } });
  return new TelemetrySender(live.get(from.instance)!.shell, connection.remote!, { ...link, deliver }).output;
}

/** The routes of those connections to and from other nodes that need more than the usual conversion. */
export function remoteRoutes(connections: readonly Connection[], live: Live): Map<Connection, Route> {
  const routes = new Map<Connection, Route>();
  const exchanges = connections.filter(({ remote }) => remote?.exchange);
  for (const pair of groupBy(exchanges, ({ remote }) => remote!.exchange!.name).values()) {
    const leaving = pair.find(({ remote }) => remote!.side === 'sender')!;
    const arriving = pair.find((connection) => connection !== leaving)!;
    const [outward, inward] = exchangeRoutes(leaving, arriving, live);
    routes.set(leaving, outward).set(arriving, inward);
  }
  for (const connection of connections) {
    if (connection.remote && connection.from.port.name === '$tlm')
      routes.set(connection, telemetryRoute(connection, live));
  }
  return routes;
}
