// What a declaration may do at load besides working out its number.

export const VARIABLE_PREFIX = 'RANDOM_PROJECT_';

/** The ways to name the environment, with what each takes from `node:process`. */
export const ENV_STYLES = [{ env: 'process.env' }, { env: 'proc.env', binding: 'proc' }, { env: 'env', binding: '{ env }' }];

const shared = (item) => VARIABLE_PREFIX + item.effect.variable;
const needed = (item) => `${VARIABLE_PREFIX}NEEDED_${item.id}`;

/** A call to the export `name`, which records its item in the package. The entry prints the record with `list`. */
const registration = (label, from, name, list) => ({
  family: from,
  label,
  package: from,
  value: (item, value) => `${name}('<${name} ${item.id}>', ${value})`,
  duty: (item) => ({ prints: `<${name} ${item.id}>` }),
  report: ({ take }) => ({ import: take(`{ ${list} }`, from), statement: `console.log(\`${list} [\${${list}()}]\`);` }),
});

const callback = (label, name) => ({
  family: 'fake-toolkit',
  label,
  package: 'fake-toolkit',
  takesCallback: true,
  value: (_item, value) => `${name}(() => ${value})`,
});

/**
 * An effect puts a `statement` before its item, or wraps the item's `value`. One with a `package` is named for the export
 * that it calls. Its `duty` shows that it ran, through the entry's `report` if need be.
 */
export const EFFECTS = {
  ticket: registration('ordered registry', 'fake-ledger', 'ticket', 'tickets'),
  model: registration('keyed registry', 'fake-catalog', 'model', 'models'),
  attempt: callback('callback called at once', 'attempt'),
  shelve: callback('callback never called', 'shelve'),
  build: { family: 'fake-toolkit', label: 'pure builder', package: 'fake-toolkit', value: (_item, value) => `build(${value})` },
  pad: {
    family: 'fake-banner',
    label: 'effect on load',
    package: 'fake-banner',
    value: (_item, value) => `pad(${value})`,
    duty: () => ({ prints: 'banner loaded' }),
  },
  guard: {
    family: 'guard',
    label: 'guard',
    statement: (item, env) => `if (!${env}.${needed(item)}) throw new Error('${needed(item)} is missing');`,
    duty: (item) => ({ needs: needed(item) }),
  },
  write: {
    family: 'env',
    label: 'environment write',
    statement: (item, env) => `${env}.${shared(item)} = '${item.id + 1}';`,
    duty: (item) => ({ prints: `${item.effect.variable} is set` }),
    report: () => ['A', 'B'].map((name) => {
      const variable = `process.env.${VARIABLE_PREFIX}${name}`;
      return { statement: `if (${variable}) console.log('${name} is set to', ${variable});` };
    }),
  },
  read: { family: 'env', label: 'environment read', value: (item, value, env) => `Number(${env}.${shared(item)} ?? 0) + ${value}` },
};

export const effectOf = (item) => EFFECTS[item.effect?.name];
