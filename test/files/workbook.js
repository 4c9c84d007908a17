import { strToU8, zipSync } from 'fflate';

/** The indexes of the styles below. */
export const STYLE = { date: 1, ownDate: 2, clock: 3, padded: 4, euros: 5, dollars: 6 };
const STYLES = `<styleSheet><numFmts>
<numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="000"/>
<numFmt numFmtId="166" formatCode="[Red]#,##0.00\\ [$€-407]"/>
<numFmt numFmtId="167" formatCode="&quot;$&quot;0.00"/></numFmts>
<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
<cellXfs>${[0, 14, 164, 21, 165, 166, 167].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs>
</styleSheet>`;

/** An xlsx file. A cell is text, a number, `[number, style]`, `{xml}`, or null for none. */
export function workbook(sheets, { date1904 = 0, hidden = [] } = {}) {
  const strings = [];
  const cellXml = (cell, r) => {
    if (cell === null) return '';
    if (typeof cell === 'string') return `<c r="${r}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    const [value, style = 0] = [cell].flat();
    return cell.xml ?? `<c r="${r}" s="${style}"><v>${value}</v></c>`;
  };
  const rowXml = (row, i) =>
    `<row r="${i + 1}">${row.map((cell, j) => cellXml(cell, `${'ABCDEFGH'[j]}${i + 1}`)).join('')}</row>`;
  const names = Object.keys(sheets);
  const parts = Object.fromEntries(
    names.map((name, i) => [
      `xl/worksheets/${i}.xml`,
      `<worksheet><sheetData>${sheets[name].map(rowXml).join('')}</sheetData></worksheet>`,
    ]),
  );
  const state = (name) => (hidden.includes(name) ? 'hidden' : 'visible');
  const link = (id, type, target) =>
    `<Relationship Id="${id}" Type="x/${type}" Target="${target}"/>`;
  const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  Object.assign(parts, {
    'xl/workbook.xml': `<workbook><workbookPr date1904="${date1904}"/><sheets>${names.map((name, i) => `<sheet name="${name}" state="${state(name)}" r:id="s${i}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, i) => link(`s${i}`, 'worksheet', `worksheets/${i}.xml`)).join('')}${link('t', 'sharedStrings', '/xl/strings.xml')}${link('u', 'styles', 'styles.xml')}</Relationships>`,
    'xl/strings.xml': `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t><rPh><t>x</t></rPh></si>`).join('')}</sst>`,
    'xl/styles.xml': STYLES,
  });
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])),
  );
}
