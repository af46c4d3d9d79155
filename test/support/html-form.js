const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function unescapeHtml(text) {
  return text.replace(/&(?:#(x[\da-f]+|\d+)|(\w+));/gi, (entity, number, name) =>
    number ? String.fromCodePoint(Number(`0${number}`)) : (ENTITIES[name] ?? entity),
  );
}

function attributesOf(tag) {
  return Object.fromEntries([...tag.matchAll(/([\w-]+)="([^"]*)"/g)].map(([, key, text]) => [key, unescapeHtml(text)]));
}

/** The forms of a page, each with its `action`, `hidden` fields, the names of its other `inputs`, and its `buttons`. */
export function formsOf(html) {
  return [...html.matchAll(/<form\b([^>]*)>(.*?)<\/form>/gs)].map(([, tag, body]) => {
    const inputs = [...body.matchAll(/<input\b[^>]*>/g)].map(([input]) => attributesOf(input));
    const isHidden = ({ type }) => type === 'hidden';
    return {
      action: attributesOf(tag).action ?? '',
      passkeyOptions: attributesOf(tag)['data-options'],
      hidden: Object.fromEntries(inputs.filter(isHidden).map(({ name, value = '' }) => [name, value])),
      inputs: inputs.filter((input) => !isHidden(input)).map(({ name }) => name),
      buttons: [...body.matchAll(/<button\b([^>]*)>(.*?)<\/button\s*>/gs)].map(([, button, label]) => ({
        ...attributesOf(button),
        label: unescapeHtml(label.replace(/<[^>]*>/g, '').trim()),
      })),
    };
  });
}

/** Where the link with this text leads. */
export function linkOf(html, text) {
  const link = [...html.matchAll(/<a\b([^>]*)>(.*?)<\/a\s*>/gs)].find(([, , label]) => label.trim() === text);
  return link && attributesOf(link[1]).href;
}
