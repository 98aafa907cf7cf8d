// Schemas, dates, text and utility belts.

export default {
  zod: {
    // It sets up its classes, and binds its methods, on first use.
    ignore: /\.prototype\.|\.(localeError|memoizer|allowsEval)\b|^receiver\.(check|clone|optional)$/,
    calls({ z }, { spy }) {
      const name = z.string().refine(spy(() => true)).transform(spy()).default(spy(() => 'a'));
      const schema = z.object({ name, next: z.lazy(spy(() => z.never())).optional() });
      z.array(schema.extend({ size: z.preprocess(spy(), z.number()) }).partial()).describe('a');
      z.discriminatedUnion('kind', [z.object({ kind: z.literal('a') })]);
      name.parse('a');
      name.safeParse(1);
    },
  },
  yup: {
    calls(yup, { spy }) {
      yup.object({ name: yup.string().when('other', spy()).default(spy()), next: yup.lazy(spy()) }).required();
      yup.string().test(spy(() => false)).validateSync('a');
      yup.addMethod(yup.string, 'short', spy());
    },
  },
  joi: {
    calls(joi, { spy }) {
      const name = joi.string().custom(spy()).default(spy());
      joi.object({ name }).unknown().validate({ name: 'a' });
      joi.attempt(1, name);
    },
  },
  valibot: { calls: (v, { spy }) => v.parse(v.object({ name: v.pipe(v.lazy(spy(() => v.string())), v.check(spy())) }), { name: 'a' }) },
  validator: { load: ['validator/lib/isEmail'], calls: (validator) => [validator.isEmail('a'), validator.isURL('a', { protocols: ['https'] })] },
  envalid: { calls: (envalid, { spy }) => envalid.cleanEnv({ A: 'a' }, { A: envalid.makeValidator(spy(() => 1))() }) },
  graphql: {
    load: ['graphql/index.js', 'graphql/language/printer', 'graphql/error/GraphQLError'],
    // A type swaps its thunks for their results.
    ignore: /\._(fields|interfaces|types)$/,
    calls(graphql, { spy }) {
      const fields = () => spy(() => ({ name: { type: graphql.GraphQLString, resolve: spy() } }));
      const query = new graphql.GraphQLObjectType({ name: 'Query', fields: fields(), interfaces: spy(() => []) });
      const types = [
        new graphql.GraphQLInterfaceType({ name: 'Named', fields: fields(), resolveType: spy() }),
        new graphql.GraphQLUnionType({ name: 'Either', types: spy(() => []) }),
        new graphql.GraphQLInputObjectType({ name: 'Filter', fields: spy(() => ({})) }),
        new graphql.GraphQLScalarType({ name: 'Day', serialize: spy() }),
      ];
      return new graphql.GraphQLSchema({ query, types });
    },
  },
  'graphql-tag': { calls: (tag) => tag.gql`{ name }` },
  lodash: {
    load: ['lodash/map'],
    calls(_, { spy }) {
      const iterators = ['map', 'flatMap', 'filter', 'reject', 'partition', 'groupBy', 'keyBy', 'countBy', 'mapValues', 'mapKeys'];
      iterators.push('pickBy', 'omitBy', 'each', 'forIn', 'forOwn', 'every', 'some', 'find', 'findKey', 'findLast');
      for (const name of iterators) for (const items of [[1], [], { a: 1 }]) _[name](items, spy());
      _.findIndex([1], spy());
      _.sumBy([1], spy());
      _.merge({}, { a: spy() });
      _.memoize(spy())(1);
      _.debounce(spy(), 1, { leading: true })();
      _.flow(spy(), spy())(1);
      _.cloneDeep(_.pick({ a: spy() }, 'a'));
    },
  },
  'lodash-es': { load: ['lodash-es/map'], calls: (_, { spy }) => [_.map([1], spy()), _.once(spy())(), _.throttle(spy(), 1)()] },
  'es-toolkit': {
    load: ['es-toolkit/compat/get'],
    calls: (kit, { spy }) => [kit.groupBy([1], spy()), kit.mapValues({}, spy()), kit.merge({}, { a: 1 }), kit.debounce(spy(), 1)()],
  },
  tslib: { calls: (tslib, { spy }) => [tslib.__extends(spy(), spy()), tslib.__assign({}, { a: 1 }), tslib.__spreadArray([], [1], false)] },
  'core-js': { load: ['core-js/stable'] },
  dayjs: {
    load: ['dayjs/plugin/utc', 'dayjs/locale/de'],
    calls: (dayjs, { spy }) => [dayjs.extend(spy()), dayjs().add(1, 'day').format(), dayjs.locale('en')],
  },
  moment: { load: ['moment/locale/de'], calls: (moment) => [moment().add(1, 'day').format(), moment.duration(1).asSeconds()] },
  'date-fns': { load: ['date-fns/locale', 'date-fns/format'], calls: (dates) => dates.format(dates.addDays(new Date(), 1), 'P') },
  'date-fns-tz': { calls: (dates) => dates.toZonedTime(new Date(), 'Asia/Tokyo') },
  ms: { calls: (ms) => ms('1 day') },
  bytes: { calls: (bytes) => bytes('1mb') },
  ethers: { calls: (ethers) => [ethers.BigNumber.from(1).mul(2).toString(), ethers.utils.parseEther('1'), ethers.utils.id('a')] },
  'fp-ts': {
    load: ['fp-ts/lib/function.js'],
    from: ['fp-ts/lib/function.js', 'fp-ts/lib/Option.js'],
    calls: ({ flow, pipe }, { spy }, option) => [flow(spy(), spy())(1), pipe(option.some(1), option.map(spy()))],
  },
  invariant: { calls: (invariant) => invariant(true, 'holds') },
  'tiny-invariant': { calls: (invariant, { spy }) => invariant(true, spy()) },
  'lodash.debounce': { calls: (debounce, { spy }) => debounce(spy(), 1, { leading: true })() },
  'lodash.throttle': { calls: (throttle, { spy }) => throttle(spy(), 1)() },
  mongodb: {},
  slugify: { calls: (slugify) => [slugify('a b'), slugify.extend({ '+': 'and' })] },
  pako: {},
  'big.js': { calls: (Big) => new Big(1).plus(2).div(3).toFixed(2) },
  '@internationalized/number': { calls: (number) => new number.NumberParser('en') },
  uuid: { calls: (uuid) => uuid.v5('a', uuid.v4()) },
  nanoid: { calls: (nano) => [nano.nanoid(), nano.customAlphabet('ab', 4)()] },
  'pure-rand': { calls: (random) => random.xoroshiro128plus(1) },
  semver: { load: ['semver/functions/gt'], calls: (semver) => [semver.gt('2.0.0', '1.0.0'), semver.sort(['2.0.0', '1.0.0'])] },
  i18next: {
    page: true,
    calls(i18n, { spy }) {
      i18n.use({ type: '3rdParty', init: spy() }).init({ lng: 'en', resources: {} }, spy());
      i18n.t('key');
      i18n.createInstance().on('loaded', spy()).init({ lng: 'en', resources: {} });
    },
  },
  'i18next-http-backend': { page: true },
  marked: { calls: ({ marked }, { spy }) => [marked.use({ walkTokens: spy() }), marked.setOptions({ breaks: true })] },
  'highlight.js': {
    load: ['highlight.js/lib/languages/scala'],
    from: ['highlight.js/lib/core'],
    calls: (highlight, { spy }) => highlight.registerLanguage('a', spy(() => ({}))),
  },
  lowlight: { calls: (low, { spy }) => low.createLowlight({ a: spy(() => ({})) }).register('b', spy(() => ({}))) },
  katex: { calls: (katex) => katex.renderToString('x^2') },
  linkifyjs: { calls: (linkify) => linkify.registerCustomProtocol('note') },
  papaparse: { page: true, calls: (papa) => papa.unparse([[1]]) },
  diff: {},
  '@braintree/sanitize-url': { calls: (sanitize) => sanitize.sanitizeUrl('/a') },
  '@sindresorhus/slugify': { calls: (slugify) => slugify('A b') },
  '@joplin/turndown_': { load: ['@joplin/turndown', '@joplin/turndown-plugin-gfm'] },
  alfaaz: { calls: (alfaaz) => alfaaz.countWords('a b') },
  'fractional-indexing-jittered': {},
  'image-dimensions': {},
  rfc6902: {},
  docx: {},
  'happy-dom': {},
  luxon: {
    calls({ DateTime, Duration }) {
      const dates = [DateTime.now(), DateTime.local(), DateTime.utc(), DateTime.fromISO('2020-01-01'), DateTime.fromJSDate(new Date())];
      for (const date of [...dates, DateTime.fromMillis(0), DateTime.fromObject({ year: 2020 })]) date.plus(1).startOf('day').toISO();
      DateTime.now().minus(1).endOf('day').toJSDate();
      return [Duration.fromISO('P1D').as('hours'), Duration.fromMillis(1).toISO(), Duration.fromObject({ days: 1 }).toMillis()];
    },
  },
  'moment-timezone': { calls: (moment) => [moment.tz.names(), moment().add(1, 'day').format(), moment.tz.setDefault('UTC')] },
  'decimal.js': { calls: (Decimal) => [Decimal.set({ precision: 9 }), Decimal.Decimal.config({ rounding: 1 }), new Decimal('1.5')] },
  'bignumber.js': { calls: (Big) => [Big.set({ DECIMAL_PLACES: 9 }), Big.BigNumber.config({ ROUNDING_MODE: 1 }), new Big('1.5')] },
  'crypto-js': {
    page: true,
    load: ['crypto-js/aes', 'crypto-js/md5', 'crypto-js/enc-utf8'],
    ignore: /\._reverseMap$/,
    calls: ({ enc }) => [enc.Utf8.parse('a'), enc.Hex.parse('61'), enc.Base64.parse('YQ==')],
  },
  ajv: {
    calls(Ajv, { spy }) {
      new Ajv({ formats: { a: spy() } }).addFormat('b', spy()).addKeyword({ keyword: 'c', validate: spy() });
      return new Ajv.Ajv();
    },
  },
  pluralize: {
    calls(pluralize) {
      for (const kind of ['Plural', 'Singular', 'Irregular', 'Uncountable']) pluralize[`add${kind}Rule`]('a', 'b');
      for (const name of ['plural', 'singular', 'isPlural', 'isSingular']) pluralize[name]('note');
      pluralize('note', 2);
    },
  },
  deepmerge: {
    calls(merge, { spy }) {
      merge({ a: [], b: spy() }, { a: [] }, { arrayMerge: spy() });
      merge.all([{ a: [] }, { a: [] }], { arrayMerge: spy() });
    },
  },
  defu: {},
  'fast-deep-equal': {},
  'fuse.js': { calls: (Fuse, { spy }) => new Fuse([{ name: 'a' }], { keys: ['name'], getFn: spy(() => 'a') }) },
  'js-yaml': { calls: (yaml) => yaml.load('a: 1') },
  yaml: {},
  qs: {},
  'query-string': {},
  'fast-xml-parser': { calls: (xml, { spy }) => [new xml.XMLParser({ isArray: spy() }), new xml.XMLBuilder({ tagValueProcessor: spy() })] },
  xml2js: {},
  cheerio: {},
  'sanitize-html': {},
  'sanitize-filename': {},
  'markdown-it': {
    calls: (Markdown, { spy }) => new Markdown({ highlight: spy() }).use(spy()).set({ html: true }).disable('link').enable('link'),
  },
  'remark-gfm': { page: true },
  handlebars: {
    calls(handlebars, { spy }) {
      for (const each of [handlebars, handlebars.create()]) {
        each.registerHelper('a', spy());
        each.registerPartial('b', 'text');
      }
      handlebars.compile('{{a}}');
    },
  },
  ejs: { page: true },
  jszip: {},
  qrcode: {},
  mime: {},
  filesize: {},
  'compare-versions': {},
};
