import fc from 'fast-check';
import { html } from '../../dist/pages/html.js';
import { formsOf } from '../support/html-form.js';

test('any text comes back unchanged from an attribute, and adds no markup', () => {
  const text = fc.string({ unit: fc.constantFrom('<', '>', '"', "'", '&', '&amp;', '</form>', ' ', 'é', '$&') });
  fc.assert(
    fc.property(text, (value) => {
      const markup = String(html`<form><input type="hidden" name="field" value="${value}" />${value}</form>`);
      expect(formsOf(markup)[0].hidden).toEqual({ field: value });
      expect(markup.match(/[<>"']/g).join('')).toBe('<><""""""><>');
    }),
    { seed: 1 },
  );
});

test('nested markup is kept, lists are joined, and false and undefined leave nothing', () => {
  expect(String(html`<p>${[html`<b>${'&'}</b>`, '<', 0]}${false}${undefined}</p>`)).toBe('<p><b>&amp;</b>&lt;0</p>');
});
