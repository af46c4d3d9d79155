import { z } from 'zod';
import { configSchema } from './schema.js';

const VARIABLE = { type: 'string', pattern: String.raw`\$\{` } as const;

/** The JSON Schema that editors use for `issuant.yaml`. */
export function configJsonSchema(): z.core.JSONSchema.BaseSchema {
  const schema = z.toJSONSchema(configSchema, {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema }) {
      // An editor sees the file before variables are replaced, so `${NAME}` may stand for any text.
      const { pattern, enum: choices } = jsonSchema;
      if (pattern) jsonSchema.pattern = `${pattern}|${VARIABLE.pattern}`;
      if (!choices) return;
      delete jsonSchema.enum;
      jsonSchema.anyOf = [{ enum: choices }, VARIABLE];
    },
  });
  return { ...schema, title: 'Issuant configuration' };
}
