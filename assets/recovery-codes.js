const CONFIRMATION_MS = 1500;
const list = document.querySelector('.recovery-codes');
const codes = [...list.querySelectorAll('code')].map((code) => code.textContent);
const text = [list.dataset.heading, '', ...codes, ''].join('\n');

document.querySelector('#copy-codes').addEventListener('click', async ({ currentTarget: button }) => {
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = 'Copied';
  } catch {
    getSelection().selectAllChildren(list);
    button.textContent = 'Selected';
  }
  setTimeout(() => (button.textContent = 'Copy'), CONFIRMATION_MS);
});

document.querySelector('#download-codes').addEventListener('click', () => {
  const href = URL.createObjectURL(new Blob([text], { type: 'text/plain' }));
  Object.assign(document.createElement('a'), { href, download: list.dataset.file }).click();
});

document.querySelector('#keep-codes').hidden = false;

// The Back button must not bring the codes back from the browser's memory.
window.addEventListener('pagehide', () => {
  list.remove();
  document.querySelector('#keep-codes').remove();
});
