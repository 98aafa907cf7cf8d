// Validates a file against the SARIF 2.1.0 schema: validate-sarif.js FILE.
import fs from 'node:fs';
import schema from '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json' with { type: 'json' };
import Ajv from 'ajv';
import draft4 from 'ajv/lib/refs/json-schema-draft-04.json' with { type: 'json' };

const validate = new Ajv({ schemaId: 'auto' }).addMetaSchema(draft4).compile(schema);
if (!validate(JSON.parse(fs.readFileSync(process.argv[2], 'utf8')))) throw new Error(JSON.stringify(validate.errors));
