const { document: url, clientId, redirectUri } = document.getElementById('docs').dataset;

const ui = window.SwaggerUIBundle({
  dom_id: '#docs',
  url,
  oauth2RedirectUrl: redirectUri,
  // The default validator is another host, and would be sent this issuer's address.
  validatorUrl: null,
  queryConfigEnabled: false,
  persistAuthorization: false,
});
// No scope is ticked: that asks for all that the caller may have, while one too many would fail a machine client.
ui.initOAuth({ clientId, usePkceWithAuthorizationCodeGrant: true });
