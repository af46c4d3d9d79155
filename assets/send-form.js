const form = document.querySelector('form');
// A code works once, so a click while the app is still answering must not send it again.
const button = form.querySelector('button');
button.disabled = true;
setTimeout(() => (button.disabled = false), 5000);
form.submit();
