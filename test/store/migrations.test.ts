import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { detach } from '../../src/customers/customer.js';
import { RowKey } from '../../src/customers/row-key.js';
import { PROGRESS_KEY } from '../../src/engine/progress.js';
import { salesPageOf } from '../../src/engine/sales-list.js';
import { newMerge } from '../../src/events/event.js';
import { getJson, putJson } from '../../src/store/json-rows.js';
import { isRepeatedForward } from '../../src/store/migrations/format-2-forwards.js';
import { upgradeStep } from '../../src/store/migrations/format-2-merges.js';
import { STORED_PREFIXES } from '../../src/store/migrations/partition.js';
import { RowStore } from '../../src/store/row-store.js';
import { DAY, TestEngine } from '../support/engine.js';
import { keptOf, OLD_IDS, oldConfig, oldShop } from '../support/old-shop.js';

const FIXTURE = JSON.parse(gunzipSync(readFileSync('test/fixtures/sales-by-58ae395.json.gz')));
const { days, exported } = oldShop();
const NEWEST = days.at(-1)[0].time;

const keptIn = (engine, ids = OLD_IDS) =>
  Object.fromEntries(ids.map((id) => [id, keptOf(engine.partition, engine.customer(id), detach)]));

/** Rows without an order id get new event ids, since format 2 made those in another way. */
const resent = (run) =>
  exported.map((event) => ({
    ...event,
    id: event.id && `new ${event.id}`,
    shoalOrigin: `import/${run}/again`,
  }));

describe.each(['logged', 'labelled'])(
  'a partition that 58ae395 wrote, with %s journeys',
  (kind) => {
    const { rows, kept, handovers } = FIXTURE[kind];
    const config = oldConfig(kind === 'labelled');

    function stored(progress = {}) {
      const engine = new TestEngine(config);
      engine.disk.write(rows.map(([key, record]) => [key, Buffer.from(record, 'base64')]));
      const store = Object.assign(new RowStore(engine.disk, 2 ** 16), { isWhole: false });
      putJson(store, PROGRESS_KEY, { ...getJson(store, PROGRESS_KEY), ...progress });
      engine.disk.write(store.changes());
      return engine;
    }

    async function upgraded() {
      const engine = stored();
      await engine.start();
      return engine;
    }

    test('opens whole and announces nothing, though it is killed after each commit', async () => {
      // With so many customers, the upgrade goes in several slices.
      const engine = stored({ customers: 50_000 });
      let kills = 0;
      while (
        await engine.start(config, 1).then(
          () => false,
          ({ message }) => message === 'killed',
        )
      )
        kills++;
      expect(kills).toBeGreaterThan(10);
      expect(keptIn(engine)).toEqual(kept);
      expect(engine.state.progress.buyers[Math.floor(NEWEST / DAY)]).toBe(OLD_IDS.length);
      expect([...engine.disk.rows.keys()].filter((key) => /^[OVW]/.test(key))).toEqual([]);
      await engine.sweep();
      expect([engine.transitions, engine.changes]).toEqual([[], []]);
    });

    test('goes on with a load of history that was under way', async () => {
      const engine = stored({ load: { number: 1, phase: 'folding', isSaidDone: false } });
      await engine.start();
      expect(engine.state.progress.load).toMatchObject({
        phase: 'folding',
        changed: OLD_IDS.length,
      });
      expect(engine.customer('till').isHeld).toBe(true);
    });

    test('changes no total when its exports are sent again, and then has their items', async () => {
      const engine = await upgraded();
      for (const run of [1, 2]) await engine.send(resent(run));
      expect(keptIn(engine)).toEqual(kept);
      for (const [id, lines] of [
        ['lines', 120],
        ['plain', 120],
        ['mixed', 60],
      ]) {
        const { sales } = salesPageOf(engine.customer(id), 1_000);
        expect(sales.flatMap((sale) => sale.lines).filter(({ itemId }) => itemId)).toHaveLength(
          lines,
        );
      }
    });

    test('changes no total when its exports are sent under new ids, and the merges come later', async () => {
      const engine = await upgraded();
      const ids = ['lines', 'plain'];
      const own = resent(1).filter(({ customerId }) => ids.includes(customerId));
      await engine.send(own.map((event) => ({ ...event, customerId: `new ${event.customerId}` })));
      const totalsOf = (id) => {
        const { frequency, monetary, lines } = engine.record(id).features;
        return { frequency, monetary, lines };
      };
      const before = ids.map(totalsOf);
      await engine.send([
        { type: 'merge', customerId: 'lines', previousId: 'new lines', time: NEWEST },
        { type: 'merge', customerId: 'new plain', previousId: 'plain', time: NEWEST },
      ]);
      expect(['lines', 'new plain'].map(totalsOf)).toEqual(before);
    });

    test('can be read in full from a store that has been warmed', async () => {
      const store = new RowStore(stored().disk, 2 ** 24);
      await store.warm(STORED_PREFIXES);
      expect(rows.map(([key]) => key).filter((key) => !store.get(new RowKey().of(key)))).toEqual(
        [],
      );
    });

    test('counts only the row that an export has gained, even on a day that was carried over', async () => {
      const engine = await upgraded();
      const { monetary } = engine.record('plain').features;
      const [row] = resent(1).filter(({ customerId }) => customerId === 'plain');
      await engine.send({ ...row, id: 'gained', amount: 7 }, resent(1));
      expect(engine.record('plain').features.monetary).toBeCloseTo(monetary + 7, 4);
    });

    test('takes edits of its orders, and further lines of its purchases', async () => {
      const engine = await upgraded();
      const before = ['web', 'till'].map((id) => engine.record(id).features);
      const [till, web] = ['till', 'web'].map((id) =>
        days[0].find(({ customerId }) => customerId === id),
      );
      await engine.send(
        { ...web, status: 'cancelled', updatedAt: NEWEST },
        { ...till, id: 'more' },
        till,
      );
      expect(engine.record('web').features.frequency).toBe(before[0].frequency - 1);
      expect(engine.record('till').features).toMatchObject({
        frequency: before[1].frequency,
        lines: before[1].lines + 2,
      });
    });

    test('says whose sales a new event filter cannot see, and sees them once they are sent again', async () => {
      const engine = await upgraded();
      const cake = { events: 'category == "cake"', rules: { Cake: 'frequency > 0' } };
      await engine.start({ ...config, segmentations: { ...config.segmentations, cake } });
      expect(engine.warnings).toEqual([expect.stringMatching(/^5 customers .* daily totals/)]);
      await engine.send(resent(1));
      const { ledger } = detach(engine.customer('mixed')).filtered.find(
        ({ filter }) => filter === cake.events,
      );
      const rows = exported.filter(
        ({ customerId, lines }) => customerId === 'mixed' && lines[0].category === 'cake',
      );
      expect(ledger.map(({ orders }) => orders)).toEqual(rows.map(() => 1));
    });

    test('hands over a merged id whole, in any number of parts', async () => {
      for (const size of [7, 10_000]) {
        const engine = new TestEngine(config);
        await engine.send({ type: 'view', time: NEWEST });
        for (const id of OLD_IDS) {
          for (let at = 0; at < handovers[id].length; at += size) {
            const step = {
              step: 'hand over',
              holdings: structuredClone(handovers[id].slice(at, at + size)),
              trail: [],
            };
            await engine.apply([newMerge(id, NEWEST, upgradeStep(step, engine.settings.calendar))]);
          }
          const { ledger, categories, filtered, attributes } = kept[id];
          expect(detach(engine.customer(id))).toMatchObject({
            ledger,
            categories,
            filtered,
            attributes,
          });
        }
      }
    });
  },
);

test('an event that an earlier format forwarded is dropped if it comes again, and no other is', () => {
  const marks = [];
  const isRepeat = (offset, isOld) => isRepeatedForward(marks, { partition: 2, offset }, isOld);
  expect([isRepeat(4, true), isRepeat(5, true), isRepeat(4, true)]).toEqual([false, false, true]);
  expect([isRepeat(5, false), isRepeat(9, false), isRepeat(8, false)]).toEqual([
    true,
    false,
    false,
  ]);
});
