import type { Api } from '../../config/model.js';
import { jwksUriOf, listLiteral, literal, type Stack } from './stack.js';

/** Spring would replace `${…}` in a property, even inside quotes. */
const withoutPlaceholders = (value: string): string => value.replaceAll('${', '\\${');

function mismatches({ profile, tokenType }: Api): string[] {
  if (tokenType === 'JWT') return [];
  const fix = profile === 'standard' ? 'Set profile: spring' : 'Set tokenType: JWT';
  return [`Spring Security's default decoder refuses tokens with typ: ${tokenType}. ${fix}.`];
}

export const spring: Stack = {
  usage: 'Merge this into application.yml. It needs spring-boot-starter-oauth2-resource-server.',
  lines: ({ issuer, api }) => [
    'spring:',
    '  security:',
    '    oauth2:',
    '      resourceserver:',
    '        jwt:',
    `          issuer-uri: ${literal(issuer)}`,
    `          jwk-set-uri: ${literal(jwksUriOf(issuer))}`,
    `          audiences: ${listLiteral(api.audiences.map(withoutPlaceholders))}`,
    '          # Scopes become authorities such as SCOPE_read. To have roles for hasRole() in their place:',
    `          # authorities-claim-name: ${literal(withoutPlaceholders(api.roleClaim))}`,
    '          # authority-prefix: ROLE_',
  ],
  mismatches,
  internally: (url) => `set jwk-set-uri to ${jwksUriOf(url)}, and keep issuer-uri`,
};
