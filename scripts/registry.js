// A real registry that speaks Confluent's API: Apicurio, fetched by Maven.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from './free-port.js';
import { startJava } from './java-server.js';
import { fetchWithMaven, requireJava } from './java-tools.js';

const VERSION = '2.3.1.Final';
export const REGISTRY_PATH = '/apis/ccompat/v6';

export async function startRegistry() {
  await requireJava();
  const archive = {
    groupId: 'io.apicurio',
    artifactId: 'apicurio-registry-app',
    version: VERSION,
    type: 'tar.gz',
    classifier: 'all',
    exclusions: '<exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion>',
  };
  const folder = await fetchWithMaven(`apicurio-${VERSION}`, [archive], async (draft) => {
    const name = readdirSync(draft).find((file) => file.endsWith('.tar.gz'));
    execFileSync('tar', ['xzf', name], { cwd: draft });
    rmSync(join(draft, name));
  });
  const port = await freePort();
  const jar = join(folder, `apicurio-registry-app-${VERSION}-runner.jar`);
  const listen = ['-Dquarkus.http.host=127.0.0.1', `-Dquarkus.http.port=${port}`];
  const server = await startJava(
    ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', ...listen, '-jar', jar],
    /Listening on/,
  );
  return { port, url: `http://127.0.0.1:${port}${REGISTRY_PATH}`, stop: () => server.stop() };
}
