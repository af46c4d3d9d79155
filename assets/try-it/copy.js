const CONFIRMATION_MS = 1500;

async function copy(element) {
  try {
    await navigator.clipboard.writeText(element.textContent);
    return true;
  } catch {
    // There is no clipboard API on plain http away from loopback, and a browser may refuse it anywhere.
    getSelection().selectAllChildren(element);
    return document.execCommand('copy');
  }
}

export function enableCopyButtons() {
  for (const button of document.querySelectorAll('[data-copy]')) {
    button.hidden = false;
    button.addEventListener('click', async () => {
      button.textContent = (await copy(button.closest('figure').querySelector('pre'))) ? 'Copied' : 'Selected';
      setTimeout(() => (button.textContent = 'Copy'), CONFIRMATION_MS);
    });
  }
}
