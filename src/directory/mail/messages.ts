import type { Message } from './mailer.js';
import { NOTICED_CHANGES, type NoticedChange } from './noticed-changes.js';

interface UserMail {
  to: string;
  /** The name of the issuer, as its pages give it. */
  brand: string;
  username: string;
}

export interface LinkMail extends UserMail {
  link: string;
  /** ISO 8601. */
  expiresAt: string;
}

const readable = (time: string): string => `${time.slice(0, 16).replace('T', ' ')} UTC`;

function linkMessage(mail: LinkMail, subject: string, opening: string, closing: string): Message {
  const until = readable(mail.expiresAt);
  const paragraphs = [opening, mail.link, `The link works once, until ${until}.\nYour username is ${mail.username}.`];
  return { to: mail.to, subject, text: `${[...paragraphs, closing].join('\n\n')}\n` };
}

export function invitationMessage(mail: LinkMail): Message {
  return linkMessage(
    mail,
    `Your invitation to ${mail.brand}`,
    `You have been given an account at ${mail.brand}. Choose your password here:`,
    'If you did not expect this, ignore this mail.',
  );
}

export function operatorResetMessage(mail: LinkMail): Message {
  return linkMessage(
    mail,
    `Choose a new password for ${mail.brand}`,
    `An administrator of ${mail.brand} has sent you a link to choose a new password:`,
    'Your password stays as it is until you use the link.',
  );
}

export function forgottenPasswordMessage(mail: LinkMail): Message {
  return linkMessage(
    mail,
    `Reset your password for ${mail.brand}`,
    `Someone has asked to reset your password at ${mail.brand}. If that was you, choose a new one here:`,
    'If it was not you, ignore this mail. Your password stays as it is.',
  );
}

/** It holds no link, so that a forged one stands out, and nothing that whoever made the change has typed. */
export function noticeMessage({ to, brand, username }: UserMail, change: NoticedChange, time: string): Message {
  const what = `${NOTICED_CHANGES[change]} at ${brand}`;
  const paragraphs = [
    `${what}.`,
    `Account: ${username}\nTime: ${readable(time)}`,
    'If you did this or asked for it, all is well. If not, tell your administrator at once: someone else may have access to your account.',
  ];
  return { to, subject: what, text: `${paragraphs.join('\n\n')}\n` };
}
