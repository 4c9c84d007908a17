import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { codeOf, Fault } from '../base/errors.js';
import type { PageContent } from './page-content.js';

const BUNDLE = new URL('../../dist/web/', import.meta.url);
const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24' fill='%232f6fde'%3E%3Ccircle cx='6' cy='7' r='3'/%3E%3Ccircle cx='17' cy='11' r='5'/%3E%3Ccircle cx='7' cy='17' r='4'/%3E%3C/svg%3E";

export interface Page {
  html: string;
  /** The content security policy. It is in the page too, for where there are no headers. */
  policy: string;
}

function bundled(name: string): string {
  try {
    return readFileSync(new URL(name, BUNDLE), 'utf8');
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    throw new Fault('The page is not built. Run npm run build.');
  }
}

const hashOf = (text: string): string =>
  `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** With data, a page that may ask nothing of anyone. Without, the live page. */
export function renderPage(data?: PageContent): Page {
  const [script, style, notices] = ['page.js', 'page.css', 'notices.txt'].map(bundled);
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    'font-src data:',
    `connect-src ${data ? "'none'" : "'self'"}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
  // With no "<" in it, no id can end the element.
  const json = JSON.stringify(data ?? null).replaceAll('<', '\\u003c');
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>Shoal</title>
<link rel="icon" href="${ICON}">
<style>${style}</style>
</head>
<body>
<noscript><p>This page draws its charts with JavaScript. Open it in a browser that allows it.</p></noscript>
<div id="page"></div>
<script type="application/json" id="page-data">${json}</script>
<script>${script}</script>
<!--
${notices}
-->
</body>
</html>
`;
  return { html, policy };
}
