// Writes issuant.schema.json from the built configuration schema. Run it after a change to src/config.
import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { configJsonSchema } from '../dist/config/json-schema.js';

const filepath = fileURLToPath(new URL('../issuant.schema.json', import.meta.url));
const style = await resolveConfig(filepath);
await writeFile(filepath, await format(JSON.stringify(configJsonSchema()), { ...style, filepath }));
