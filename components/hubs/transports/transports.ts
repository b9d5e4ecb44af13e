/** Each kind of link, by its key in a topology. Only those that are used are loaded, with their drivers. */
export const TRANSPORTS = {
  tcp: async () => (await import('./tcp-link.js')).tcpLink,
  udp: async () => (await import('./udp-link.js')).udpLink,
  uart: async () => (await import('./uart-link.js')).uartLink,
  nats: async () => (await import('./nats-link.js')).natsLink,
  local: async () => (await import('./local-link.js')).localLink,
};
