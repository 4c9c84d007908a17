// The least that a durable HTTP intake can do: parse each event, and append it to LevelDB, synced.
// LevelDB lets requests share a sync. It keeps no customers.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { ClassicLevel } from 'classic-level';

const level = new ClassicLevel(process.argv[2]);
await level.open();
let written = 0;

const server = createServer(async (request, response) => {
  const lines = (await text(request)).split('\n').filter(Boolean);
  const batch = level.batch();
  for (const line of lines) batch.put(`${JSON.parse(line).customerId}/${written++}`, line);
  await batch.write({ sync: true });
  response.end(JSON.stringify({ accepted: lines.length }));
}).listen(0, '127.0.0.1', () =>
  console.error(`Listening on http://127.0.0.1:${server.address().port}`),
);
