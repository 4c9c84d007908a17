import { connect } from 'node:net';
import kafkajs from 'kafkajs';

export const PRODUCE = 0;

/** A client whose requests pass through `meddle`, which may delay them or cut the socket. */
export function meddledClient(brokers, meddle) {
  const socketFactory = ({ host, port, onConnect }) => {
    const socket = connect({ host, port }, onConnect);
    const write = socket.write.bind(socket);
    socket.write = (bytes) =>
      meddle({ api: bytes.readInt16BE(4), port, socket, pass: () => write(bytes) });
    return socket;
  };
  return new kafkajs.Kafka({
    brokers: brokers.split(','),
    socketFactory,
    logLevel: kafkajs.logLevel.NOTHING,
  });
}
