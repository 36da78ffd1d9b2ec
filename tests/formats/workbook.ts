import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';

const escaped = (text) => text.replace(/[<&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const links = (...all) =>
  `<Relationships>${all.map(([type, target], at) => `<Relationship Id="r${at}" Type="http://x/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/** A zip archive of `{ name: content }`. */
export function zipOf(files, options = () => ({})) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, options(name));
  zip.end();
  return buffer(zip.outputStream);
}

/** A cell is text, a number, null, or `{ value, format, type, formula, xml }` as the file stores it. */
export function workbook(sheets, { from1904 = false, hidden = [], merged = [] } = {}) {
  const strings = [];
  const formats = [0];
  const cellXml = (cell, reference) => {
    if (cell === null) return '';
    if (typeof cell === 'string') return `<c r="${reference}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    const { value, format, type = 'n', formula, xml } = typeof cell === 'number' ? { value: cell } : cell;
    const style = format === undefined ? 0 : formats.push(format) - 1;
    const body = xml ?? `${formula ? `<f>${formula}</f>` : ''}<v>${value ?? ''}</v>`;
    return `<c r="${reference}" t="${type}" s="${style}">${body}</c>`;
  };
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, at) => cellXml(cell, `${String.fromCharCode(65 + at)}${row + 1}`)).join('')}</row>`;

  const files = {};
  const add = (name, xml) => Object.assign(files, { [name]: xml });
  const names = Object.keys(sheets);
  for (const [at, name] of names.entries()) {
    add(
      `xl/worksheets/${at}.xml`,
      `<worksheet><sheetData>${sheets[name].map(rowXml).join('')}</sheetData>${merged.map((ref) => `<mergeCell ref="${ref}"/>`).join('')}</worksheet>`,
    );
  }
  const tabs = names.map(
    (name, at) => `<x:sheet name="${name}" r:id="r${at}"${hidden.includes(name) ? ' state="hidden"' : ''}/>`,
  );
  const parts = names.map((_, at) => ['worksheet', `/xl/worksheets/${at}.xml`]);
  const codes = formats.map((code, at) =>
    typeof code === 'string' ? `<numFmt numFmtId="${164 + at}" formatCode="${escaped(code)}"/>` : '',
  );
  const styles = formats.map((code, at) => `<xf numFmtId="${typeof code === 'string' ? 164 + at : code}"/>`);
  add('_rels/.rels', links(['officeDocument', 'xl/workbook.xml']));
  add('xl/_rels/workbook.xml.rels', links(...parts, ['sharedStrings', 'sharedStrings.xml'], ['styles', 'styles.xml']));
  add(
    'xl/workbook.xml',
    `<x:workbook><x:workbookPr date1904="${from1904}"/><x:sheets>${tabs.join('')}</x:sheets></x:workbook>`,
  );
  add('xl/sharedStrings.xml', `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`);
  add(
    'xl/styles.xml',
    `<styleSheet><numFmts>${codes.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
  );
  return zipOf(files);
}
