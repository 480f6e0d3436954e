import { type Content, html } from "./html.ts";

/** The shell of every report, and of the dashboard. */
export function htmlDocument(title: string, head: Content, body: Content): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
${head}
</head>
<body>
${body}
</body>
</html>
`.markup;
}
