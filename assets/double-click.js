// A form is sent once for a double click.
const DOUBLE_CLICK_MS = 2000;
let sentAt = -Infinity;

document.addEventListener('submit', (event) => {
  if (event.defaultPrevented) return;
  if (event.timeStamp - sentAt < DOUBLE_CLICK_MS) event.preventDefault();
  else sentAt = event.timeStamp;
});

export const hasSent = () => sentAt > 0;
