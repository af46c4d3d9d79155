import type { Message } from './mailer.js';

export interface LinkMail {
  to: string;
  /** The name of the issuer, as its pages give it. */
  brand: string;
  username: string;
  link: string;
  /** ISO 8601. */
  expiresAt: string;
}

function linkMessage(mail: LinkMail, subject: string, opening: string, closing: string): Message {
  const until = `${mail.expiresAt.slice(0, 16).replace('T', ' ')} UTC`;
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
