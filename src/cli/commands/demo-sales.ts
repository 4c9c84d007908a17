import { writeFile } from 'node:fs/promises';
import { codeOf, Fault, messageOf } from '../../base/errors.js';
import { salesCsv } from '../../demo/sales-file.js';
import { Shop } from '../../demo/shop.js';
import { MS_PER_DAY } from '../../events/calendar.js';

const FIRST_DAY = Date.UTC(2023, 0, 1) / MS_PER_DAY;
const DAYS = 540;

export async function writeDemoSales(file: string): Promise<void> {
  try {
    await writeFile(file, salesCsv(new Shop(1, FIRST_DAY), DAYS), { flag: 'wx' });
  } catch (error) {
    const problem = codeOf(error) === 'EEXIST' ? 'it exists already' : messageOf(error);
    throw new Fault(`Cannot write ${file}: ${problem}. Give --sales another name.`);
  }
  console.log(`${file} has ${DAYS} days of a made-up shop's sales.`);
}
