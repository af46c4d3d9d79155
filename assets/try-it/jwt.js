/** Reads a JWT to show it. It checks no signature, which an API must do. */
export function decodeJwt(token) {
  const [header, claims] = token.split('.', 2).map((part) => {
    const binary = atob(part.replaceAll('-', '+').replaceAll('_', '/'));
    return JSON.parse(new TextDecoder().decode(Uint8Array.from(binary, (character) => character.charCodeAt(0))));
  });
  return { header, claims };
}
