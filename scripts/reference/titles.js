import { Converter } from 'typedoc';

/** Names each Markdown page by its first heading, where TypeDoc would take the name of its file. */
export function titles(app) {
  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_context, page) => {
    const markdown = page.content.map(({ text }) => text).join('');
    page.name = markdown.match(/^# (.+)/)?.[1].replaceAll('`', '') ?? page.name;
  });
}
