// Servers, databases and their clients. Nothing here listens or connects.

const PRISMA_MARKERS = /^(DEBUG|DEBUG_COLORS|NODE_CLIENT|PRISMA_WASM_PANIC_REGISTRY)$/;

export default {
  express: {
    calls(express, { spy }) {
      const router = express.Router().get('/', spy());
      router.route('/a').get(spy()).post(spy());
      express().disable('etag').use(express.json(), express.static('public'), router);
    },
  },
  koa: { calls: (Koa, { spy }) => new Koa().use(spy()).on('error', spy()).callback() },
  '@koa/router': { calls: (Router, { spy }) => new Router().use(spy()).get('/', spy()).routes() },
  'koa-router': { calls: (Router, { spy }) => new Router().post('/', spy()).allowedMethods() },
  fastify: { calls: (fastify, { spy }) => fastify().addHook('onRoute', spy()).decorate('a', spy()).get('/', spy()).register(spy()) },
  axios: { page: true, calls: (axios, { spy }) => axios.create({ validateStatus: spy() }).interceptors.response.use(spy(), spy()) },
  'socket.io-client': { page: true },
  ioredis: {},
  bull: {},
  bullmq: {},
  'cache-manager': {},
  stripe: {},
  jsonwebtoken: { calls: (jwt) => jwt.decode('e30.e30.') },
  'jwt-decode': { calls: (jwt) => jwt.jwtDecode('e30.e30.') },
  bcrypt: { calls: (bcrypt) => bcrypt.compareSync('a', bcrypt.hashSync('a', 4)) },
  'http-status-codes': { calls: (codes) => codes.getReasonPhrase(404) },
  'mime-types': { calls: (mime) => mime.lookup('a.png') },
  mongoose: {
    calls(mongoose, { spy }) {
      const schema = new mongoose.Schema({ name: { type: String, default: spy(), validate: spy() } }, { autoIndex: false, autoCreate: false });
      schema.plugin(spy()).pre('save', spy()).index({ name: 1 }).virtual('title').get(spy());
      mongoose.model('Note', schema);
    },
  },
  sequelize: {
    calls(orm, { spy, subclass }) {
      const sequelize = new orm.Sequelize({ dialect: 'postgres', logging: spy() });
      const Dog = sequelize.define('Dog', { name: { type: orm.DataTypes.STRING(9), defaultValue: spy() } });
      const Kennel = subclass(orm.Model).init({}, { sequelize, modelName: 'Kennel' });
      Dog.belongsTo(Kennel);
      Kennel.hasMany(Dog);
      Dog.addHook('beforeSave', spy());
    },
  },
  kysely: { load: ['kysely/helpers/postgres'], calls: (kysely) => kysely.sql`select ${kysely.sql.ref('a')}`.as('b') },
  '@prisma/client': {
    // It only loads once a client has been generated.
    skip: ['.'],
    load: ['@prisma/client/runtime/client'],
    ignore: PRISMA_MARKERS,
  },
  '@prisma/adapter-pg': { ignore: PRISMA_MARKERS, calls: (adapter) => new adapter.PrismaPg({}) },
  'drizzle-orm': {
    from: ['drizzle-orm/pg-core', 'drizzle-orm'],
    calls(pg, { spy }, orm) {
      orm.relations(pg.pgTable('a', { id: pg.integer().notNull().references(spy()) }, spy()), spy());
    },
  },
  'prom-client': {
    calls(prom, { spy }) {
      new prom.Gauge({ name: 'a', help: 'a', collect: spy() }).set(1);
      new prom.Counter({ name: 'b', help: 'b', registers: [new prom.Registry()] }).inc();
    },
  },
  '@casl/ability': { calls: (casl) => new casl.AbilityBuilder(casl.createMongoAbility) },
  pg: { calls: (pg, { spy }) => new pg.Pool({ password: spy() }) },
  mysql2: {},
  knex: {},
  redis: {},
  keyv: {},
  ws: {},
  'socket.io': {},
  nodemailer: {},
  'node-fetch': {},
  'form-data': {},
  '@aws-sdk/client-s3': {},
  passport: {
    calls(passport, { spy }) {
      passport.use('a', { authenticate: spy() });
      passport.serializeUser(spy());
      passport.deserializeUser(spy());
      passport.authenticate('a', spy());
      passport.initialize();
      passport.session();
      passport.unuse('a');
    },
  },
  'passport-jwt': {
    calls(jwt, { spy }) {
      const jwtFromRequest = jwt.ExtractJwt.fromExtractors([jwt.ExtractJwt.fromAuthHeaderAsBearerToken(), spy()]);
      return new jwt.Strategy({ jwtFromRequest, secretOrKeyProvider: spy() }, spy());
    },
  },
  'passport-local': { calls: (Local, { spy }) => [new Local(spy()), new Local.Strategy({ usernameField: 'email' }, spy())] },
  jose: { page: true },
  bcryptjs: { calls: (bcrypt) => bcrypt.compareSync('a', bcrypt.hashSync('a', bcrypt.genSaltSync(4))) },
  cors: { calls: (cors, { spy }) => [cors({ origin: spy() }), cors(spy())] },
  helmet: { calls: (helmet, { spy }) => helmet({ contentSecurityPolicy: { directives: { scriptSrc: [spy()] } } }) },
  compression: { calls: (compression, { spy }) => compression({ filter: spy() }) },
  cookie: {},
  'cookie-parser': { calls: (parser, { spy }) => parser('secret', { decode: spy() }) },
  'body-parser': { calls: (parser, { spy }) => ['json', 'raw', 'text', 'urlencoded'].map((kind) => parser[kind]({ verify: spy() })) },
  morgan: { calls: (morgan, { spy }) => morgan.token('user', spy()) },
  multer: {
    calls(multer, { spy }) {
      multer.diskStorage({ destination: 'uploads', filename: spy() });
      const upload = multer({ storage: multer.memoryStorage(), fileFilter: spy() });
      return [upload.single('a'), upload.array('a'), upload.fields([{ name: 'a' }]), upload.none(), upload.any()];
    },
  },
  'express-session': {},
  'express-rate-limit': {},
  'http-errors': {},
};
