import type { Config } from '../config/model.js';

/** PHP and axios write a list as `resource[0]` or `resource[]`. To ignore that would widen the token. */
const LIST_ITEM = /^(scope|resource|audience)\[\d*\]$/;

export type Tidy = (sent: URLSearchParams) => URLSearchParams;

/** Takes out what means nothing. Repeats that conflict stay, and the engine refuses them by name. */
export function parameterTidier(config: Config): Tidy {
  const declared = new Set([...config.apis.values()].flatMap((api) => api.scopes));
  const scopesIn = (value: string): string[] =>
    value
      .split(/[ \t\r\n]+/)
      // A scope's name may hold a comma (RFC 6749 §3.3).
      .flatMap((word) => (declared.has(word) ? word : word.split(',')))
      .filter(Boolean);

  return (sent) => {
    const tidy = new URLSearchParams();
    for (const [sentName, sentValue] of sent) {
      const name = sentName.replace(LIST_ITEM, '$1');
      const value = name === 'scope' ? scopesIn(sentValue).join(' ') : sentValue;
      // RFC 6749 §3.1: a parameter without a value counts as left out.
      if (value !== '' && !tidy.getAll(name).includes(value)) tidy.append(name, value);
    }
    // Some clients always send a nonce. Without openid there is no ID token to put it in.
    if (!tidy.get('scope')?.split(' ').includes('openid')) tidy.delete('nonce');
    return tidy;
  };
}
