import './double-click.js';

if (document.querySelector('[data-passkey]')) import('./passkeys.js');
if (document.querySelector('.recovery-codes')) import('./recovery-codes.js');
