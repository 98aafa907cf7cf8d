// Clicks through `plan --format html` in headless Chromium. Run `npm ci` here, then:
//
//     node tests/page/main.js BINARY
//
// Chromium is looked for on PATH, or in the variable CHROMIUM.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const binary = resolve(process.argv[2]);
const scratch = fs.mkdtempSync(join(tmpdir(), 'unsnarl-page-'));
const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(fs.existsSync) });

after(async () => {
  await browser.close();
  fs.rmSync(scratch, { recursive: true });
});

function render(files) {
  const root = fs.mkdtempSync(join(scratch, 'project-'));
  for (const [path, text] of Object.entries({ 'package.json': '{ "type": "module", "main": "src/main.js" }', ...files })) {
    fs.mkdirSync(dirname(join(root, path)), { recursive: true });
    fs.writeFileSync(join(root, path), text);
  }
  const plan = () => spawnSync(binary, ['plan', '--format', 'html', '--strategy', 'extract-shared'], { cwd: root, maxBuffer: 1 << 28 }).stdout;
  fs.writeFileSync(join(root, 'page.html'), plan());
  return { path: join(root, 'page.html'), plan };
}

/** `troubles` gathers each error, dialog and request for anything but the page itself. */
async function open(path, options) {
  const [page, troubles, url] = [await browser.newPage({ viewport: { width: 1400, height: 900 }, ...options }), [], pathToFileURL(path).href];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
  page.on('dialog', (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
  page.on('request', (request) => request.url() !== url && troubles.push(request.url()));
  await page.goto(url);
  return { page, troubles };
}

/** Pages in folders of ten, which all take a cache from the entry that loads them. One reads it at load. */
function application(pages) {
  const numbers = Array.from({ length: pages }, (_, number) => number);
  const path = (number) => `area${Math.floor(number / 10)}/page${number}.js`;
  const page = (number) => `import { cache } from '../main.js';\nexport const page${number} = ${number === 3 ? '' : '() => '}cache.size;\n`;
  const imports = numbers.map((number) => `import { page${number} } from './${path(number)}';\n`).join('');
  return {
    ...Object.fromEntries(numbers.map((number) => [`src/${path(number)}`, page(number)])),
    'src/main.js': `${imports}export const cache = new Map();\nconsole.log(page0());\n`,
    'lib/tick.js': "import { tock } from './tock.js';\nexport const tick = () => tock();\n",
    'lib/tock.js': "import { tick } from './tick.js';\nexport const tock = () => tick();\n",
  };
}

const small = render(application(12));

test('a hub, a hazard and a cut each show their code on a click', async () => {
  const { page, troubles } = await open(small.path);
  const detail = page.locator('#detail');
  assert.match(await page.locator('#headline').innerText(), /^broken: src\/main.js crashes in a cycle of 13 files/);
  assert.equal(await page.locator('svg .folder').count(), 3);
  assert.equal(await page.locator('svg .edge.cut').count(), 12);

  await page.getByRole('button', { name: '12 imports of cache from src/main.js' }).click();
  assert.equal(await page.locator('svg .edge.lit').count(), 12);
  await page.getByRole('button', { name: "Cannot access 'cache'" }).click();
  assert.match(await detail.innerText(), /export const page3 = cache.size;[^]*needs cache too early/);
  await page.getByRole('button', { name: 'move cache from src/main.js' }).click();
  assert.match(await detail.innerText(), /src\/cache.js \(new file\)[^]*\+export const cache = new Map\(\);/);
  await page.locator('svg .edge.cut').last().dispatchEvent('click');
  assert.match(await detail.innerText(), /The import that goes[^]*import { cache } from '..\/main.js';[^]*The diff/);

  await page.getByRole('button', { name: 'harmless, 2 files' }).click();
  assert.equal(await page.locator('svg .file').count(), 2);
  assert.deepEqual(troubles, []);
});

test('the keyboard alone finds a file and moves on from it', async () => {
  const { page } = await open(small.path);
  await page.keyboard.press('/');
  await page.keyboard.type('TOCK');
  await page.keyboard.press('Enter');
  assert.equal(await page.locator('#detail h2').innerText(), 'lib/tock.js');
  // Past the match and the three buttons that zoom.
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  assert.equal(await page.locator('#detail h2').innerText(), 'lib/tick.js');
  await page.keyboard.press('Escape');
  assert.equal(await page.locator('#detail').isVisible(), false);
});

test('it follows the light or dark scheme', async () => {
  const background = async (colorScheme) => (await open(small.path, { colorScheme })).page.evaluate('getComputedStyle(document.body).backgroundColor');
  assert.deepEqual([await background('light'), await background('dark')], ['rgb(255, 255, 255)', 'rgb(21, 24, 29)']);
});

test('at 400 files no folder covers another, names stay readable, and the bytes are the same each time', async () => {
  const { path, plan } = render(application(400));
  const { page } = await open(path);
  const boxes = (selector) => page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  const folders = await boxes('svg .folder');
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  assert.equal(folders.length, 41);
  assert.equal(folders.filter((a) => folders.some((b) => overlap(a, b))).length, 0);
  assert.ok((await boxes('svg .file text')).every(({ height }) => height >= 10));
  assert.ok(plan().equals(fs.readFileSync(path)));
});

test('markup in a name or in code stays text', async () => {
  const name = '<img src=x onerror=alert(1)>&amp;.js';
  const code = '</script><script>alert(2)</script><!-- <b id=planted>';
  const { path } = render({
    'src/main.js': `import { size } from './${name}';\nexport const LABEL = '${code}';\nconsole.log(size);\n`,
    [`src/${name}`]: `import { LABEL } from './main.js';\nexport const size = LABEL.length; // ${code}\n`,
  });
  const { page, troubles } = await open(path);
  const seen = [];
  for (const button of await page.locator('aside button, svg .file').all()) {
    await button.click();
    seen.push(await page.locator('#detail').innerText());
    assert.equal(await page.locator('img, #planted').count(), 0);
  }
  assert.ok(seen.some((text) => text.includes(code)) && seen.some((text) => text.includes(name)));
  assert.deepEqual(troubles, []);
});
