// Packages that are used through decorators.

/** The arguments of a property's decorator, with the type that `emitDecoratorMetadata` would record. */
function field(Class = class {}) {
  Reflect.defineMetadata?.('design:type', String, Class.prototype, 'field');
  return [Class.prototype, 'field'];
}

/** The same, for a method. */
function method() {
  const { prototype } = class {
    field() {}
  };
  Reflect.defineMetadata('design:paramtypes', [String], prototype, 'field');
  return [prototype, 'field', Object.getOwnPropertyDescriptor(prototype, 'field')];
}

const parameter = () => [class {}, undefined, 0];

export default {
  'reflect-metadata': {},
  '@nestjs/common': {
    load: ['enums', 'exceptions', 'exceptions/http.exception', 'interfaces'].map((path) => `@nestjs/common/${path}`),
    calls(nest, { spy }) {
      nest.Injectable()(class {});
      nest.Controller('a')(class {});
      nest.Module({ imports: [nest.forwardRef(spy())], providers: [{ provide: 'a', useFactory: spy() }] })(class {});
      nest.Inject('a')(...parameter());
      nest.Get(':id')(...method());
      nest.SetMetadata('role', spy())(...method());
      nest.applyDecorators(spy())(class {});
      nest.createParamDecorator(spy())()(method()[0], 'field', 0);
      new nest.Logger('a').log('text');
    },
  },
  '@nestjs/core': { calls: (nest, { spy }) => nest.Reflector.createDecorator({ transform: spy() })('a')(class {}) },
  '@nestjs/graphql': {
    calls(nest, { spy }) {
      nest.ObjectType({ implements: spy() })(class {});
      nest.Field(spy(() => String))(...field());
      nest.Query(spy(() => String))(...method());
      nest.Resolver(spy(() => class {}))(class {});
      nest.registerEnumType({ A: 'a' }, { name: 'Letter' });
      nest.createUnionType({ name: 'Either', types: spy() });
    },
  },
  '@nestjs/swagger': {
    calls(nest, { spy }) {
      nest.ApiProperty({ type: spy(() => String) })(...field());
      nest.ApiProperty({ enum: spy(() => ['a']) })(...field());
      nest.ApiTags('a')(class {});
      nest.ApiOperation({ summary: 'a' })(...method());
      nest.PartialType(spy());
      new nest.DocumentBuilder().setTitle('a').build();
    },
  },
  '@nestjs/mapped-types': { calls: (nest, { spy }) => new (nest.PartialType(spy()))() },
  '@nestjs/typeorm': {
    load: ['common', 'common/typeorm.decorators', 'common/typeorm.utils', 'interfaces', 'typeorm.constants'].map(
      (path) => `@nestjs/typeorm/dist/${path}`,
    ),
    calls(nest, { spy }) {
      nest.InjectRepository(class Note {})(...parameter());
      nest.TypeOrmModule.forFeature([class Note {}]);
      nest.TypeOrmModule.forRootAsync({ useFactory: spy() });
    },
  },
  '@nestjs/mongoose': { calls: (nest) => [nest.Prop()(...field()), nest.Schema()(class {}), nest.InjectModel('a')(...parameter())] },
  '@nestjs/config': {
    calls(nest, { spy }) {
      nest.ConfigModule.forRoot({ validate: spy(() => ({ PORT: '1' })), load: [nest.registerAs('a', spy())] });
      new nest.ConfigService().get('PORT');
    },
  },
  '@nestjs/passport': { calls: (nest, { spy }) => [nest.AuthGuard('jwt'), nest.PassportStrategy(spy(), 'jwt')] },
  '@nestjs/event-emitter': { calls: (nest) => [nest.OnEvent('a')(...method()), nest.EventEmitterModule.forRoot()] },
  '@nestjs/cache-manager': {
    calls: (nest, { spy }) => [nest.CacheTTL(1)(...method()), nest.CacheModule.registerAsync({ useFactory: spy() })],
  },
  '@nestjs/bullmq': { calls: (nest) => [nest.Processor('a')(class {}), nest.BullModule.registerQueue({ name: 'a' })] },
  'nestjs-kysely': { calls: (nest) => nest.InjectKysely()(...parameter()) },
  typeorm: {
    ignore: /queryBuilderRegistry/,
    calls(orm, { spy }) {
      orm.Entity()(class {});
      orm.Column()(...field());
      orm.PrimaryGeneratedColumn()(...field());
      orm.ManyToOne(spy(), spy())(...field());
      orm.JoinColumn()(...field());
      orm.Index()(...field());
      return new orm.DataSource({ type: 'postgres', entities: [spy()] });
    },
  },
  'sequelize-typescript': {
    calls(orm, { spy, real }) {
      const model = () => class extends real(orm).Model {};
      orm.Table({ tableName: 'a' })(model());
      orm.Column(...field(model()));
      orm.Column(orm.DataType.STRING(9))(...field(model()));
      orm.BelongsTo(spy())(...field(model()));
      orm.ForeignKey(spy())(...field(model()));
      orm.DefaultScope(spy())(model());
    },
  },
  inversify: {
    calls(di, { spy }) {
      di.injectable()(class {});
      di.inject('a')(...parameter());
      new di.Container().bind('a').toDynamicValue(spy()).inSingletonScope();
      return new di.ContainerModule(spy());
    },
  },
  tsyringe: {
    after: ['reflect-metadata'],
    calls(di, { spy }) {
      di.injectable()(class {});
      di.singleton()(class {});
      di.inject(di.delay(spy()))(...parameter());
      di.container.register('a', { useFactory: spy() });
    },
  },
  'class-validator': {
    after: ['reflect-metadata'],
    calls(validator, { spy }) {
      validator.IsString({ message: spy() })(...field());
      validator.ValidateIf(spy())(...field());
      validator.ValidatorConstraint({ name: 'a' })(class {});
      validator.isEmail('a');
    },
  },
  'class-transformer': {
    after: ['reflect-metadata'],
    calls: (transformer, { spy }) => [transformer.Type(spy())(...field()), transformer.Transform(spy())(...field())],
  },
  '@nestjs/schedule': {
    calls(nest) {
      nest.Cron('* * * * *')(...method());
      nest.Interval(1)(...method());
      nest.Timeout(1)(...method());
      nest.ScheduleModule.forRoot();
    },
  },
  '@nestjs/terminus': { calls: (nest) => [nest.HealthCheck()(...method()), nest.TerminusModule.forRoot()] },
  '@nestjs/jwt': {
    calls: (nest, { spy }) => [nest.JwtModule.register({ secretOrKeyProvider: spy() }), nest.JwtModule.registerAsync({ useFactory: spy() })],
  },
  '@nestjs/throttler': {
    calls(nest, { spy }) {
      nest.Throttle({ default: { limit: spy(), ttl: nest.seconds(1) + nest.minutes(1) + nest.hours(1) } })(...method());
      nest.SkipThrottle()(class {});
      nest.ThrottlerModule.forRoot([{ limit: 1, ttl: 1, skipIf: spy() }]);
      nest.ThrottlerModule.forRootAsync({ useFactory: spy() });
    },
  },
  '@nestjs/platform-express': {
    calls(nest, { spy }) {
      for (const name of ['File', 'Files', 'FileFields', 'AnyFiles']) nest[`${name}Interceptor`]('a', { fileFilter: spy() });
      nest.MulterModule.register({ dest: 'uploads' });
      nest.MulterModule.registerAsync({ useFactory: spy() });
    },
  },
  '@nestjs/websockets': {
    calls(nest, { spy }) {
      nest.WebSocketGateway({ cors: { origin: spy() } })(class {});
      nest.WebSocketServer()(...field());
      nest.SubscribeMessage('a')(...method());
      nest.MessageBody()(method()[0], 'field', 0);
      nest.ConnectedSocket()(method()[0], 'field', 0);
    },
  },
  '@nestjs/cqrs': { calls: (nest, { spy }) => ['Command', 'Query', 'Events'].map((kind) => nest[`${kind}Handler`](spy())(class {})) },
  '@nestjs/axios': { calls: (nest, { spy }) => nest.HttpModule.registerAsync({ useFactory: spy() }) },
  '@nestjs/serve-static': {
    calls(nest, { spy }) {
      nest.ServeStaticModule.forRoot({ rootPath: 'public' });
      nest.ServeStaticModule.forRootAsync({ useFactory: spy() });
    },
  },
  'nestjs-pino': {
    calls(nest, { spy }) {
      nest.InjectPinoLogger('a')(...parameter());
      nest.LoggerModule.forRoot({ pinoHttp: { genReqId: spy() } });
      nest.LoggerModule.forRootAsync({ useFactory: spy() });
    },
  },
  'nestjs-cls': {},
};
