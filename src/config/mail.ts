import { z } from 'zod';
import { text } from './fields.js';

export const mailSchema = z.strictObject({
  url: text.describe('The SMTP server, as smtp://user:password@host:587 or smtps://….'),
  from: text.describe('The sender, such as Example <login@example.com>.'),
});
