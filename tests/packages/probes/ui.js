// Frameworks, components, styling and editors.

const page = true;
const angular = { page, after: ['@angular/compiler', '@angular/core'] };

/** What @mui/material has in common with @mui/system. */
function styles(mui, spy) {
  mui.styled('div', { shouldForwardProp: spy() })(spy(), { top: 0, variants: [{ props: spy(), style: { top: 1 } }] });
  return [mui.css`top: 0;`, mui.keyframes`to { top: 0; }`, mui.alpha('#fff', 0.1), mui.darken('#fff', 0.1), mui.lighten('#000', 0.1)];
}

export default {
  react: {
    page,
    ignore: /recentlyCreatedOwnerStacks/,
    calls(react, { spy, subclass }) {
      react.createElement(react.memo(spy()), { onClick: spy() });
      react.forwardRef(spy());
      react.lazy(spy());
      react.createContext(spy());
      react.Children.map(['a'], spy());
      react.startTransition(spy());
      return new (subclass(react.Component))({});
    },
  },
  'react-dom': {
    page,
    ignore: /recentlyCreatedOwnerStacks/,
    load: ['react-dom/server.node'],
    from: ['react-dom/client', 'react-dom/server', 'react'],
    calls(client, { spy, real }, server, react) {
      const element = () => real(react).createElement(spy(() => null));
      client.createRoot(document.createElement('div')).render(element());
      server.renderToStaticMarkup('text');
    },
  },
  next: { from: ['next/server', 'next/dynamic'], calls: (server, { spy }, dynamic) => [dynamic(spy()), server.NextResponse.json({})] },
  'next-intl': { page, from: ['next-intl/routing'], calls: (intl) => intl.defineRouting({ locales: ['en'], defaultLocale: 'en' }) },
  'react-router': { page, calls: (router, { spy }) => router.createMemoryRouter([{ path: '/', loader: spy() }]) },
  'react-router-dom': { page, calls: (router) => router.generatePath('/:id', { id: '1' }) },
  '@tanstack/react-router': {
    page,
    calls(router, { spy }) {
      const root = router.createRootRoute({ component: spy() });
      root.addChildren([router.createRoute({ path: '/', getParentRoute: spy(), loader: spy() })]);
      router.createFileRoute('/')({ component: spy() });
    },
  },
  '@tanstack/react-query': {
    page,
    calls(query, { spy }) {
      const client = new query.QueryClient({ queryCache: new query.QueryCache({ onError: spy() }) });
      client.setQueryDefaults(['a'], query.queryOptions({ queryFn: spy() }));
      client.getQueryData(['a']);
    },
  },
  '@tanstack/react-table': { page, calls: (table, { spy }) => table.createColumnHelper().accessor(spy(), { cell: spy() }) },
  '@tanstack/react-virtual': { page },
  'react-hook-form': { page },
  'react-error-boundary': { page, calls: (boundary, { spy }) => boundary.withErrorBoundary(spy(), { onError: spy() }) },
  'react-helmet-async': { page },
  'react-window': { page },
  'react-simple-maps': { page },
  'react-drawio': { page },
  'react-redux': { page, calls: (redux, { spy }) => [redux.connect(spy(), spy())(spy()), redux.useSelector.withTypes()] },
  'react-i18next': { page, calls: (i18n, { spy }) => i18n.withTranslation()(spy()) },
  '@react-spring/web': { page, ignore: /AnimatedComponent/, calls: (spring, { spy }) => spring.animated(spy()) },
  'framer-motion': { page, calls: (framer, { spy }) => framer.motion.create(spy()) },
  '@radix-ui/react-_': { page, load: ['@radix-ui/react-slot', '@radix-ui/react-dialog'] },
  '@floating-ui/_': {
    page,
    load: ['@floating-ui/dom', '@floating-ui/react'],
    from: ['@floating-ui/dom'],
    calls: (floating, { spy }) => [floating.offset(spy()), floating.size({ apply: spy() })],
  },
  '@mantine/_': {
    page,
    load: ['core', 'dates', 'form', 'hooks', 'modals', 'notifications', 'spotlight'].map((name) => `@mantine/${name}`),
    from: ['@mantine/core', '@mantine/spotlight'],
    calls(core, { spy }, spotlight) {
      core.createTheme({ components: { Button: core.Button.extend({ vars: spy() }) } });
      core.factory(spy());
      core.getDefaultZIndex('modal');
      spotlight.createSpotlight();
    },
  },
  'mantine-form-zod-resolver': { calls: (form, { spy }) => form.zod4Resolver({ safeParse: spy() }) },
  '@umami/react-zen': { page },
  '@tabler/icons-react': {},
  'lucide-react': { calls: (lucide) => lucide.createLucideIcon('dot', []) },
  '@fortawesome/free-_': { load: ['@fortawesome/free-solid-svg-icons', '@fortawesome/free-solid-svg-icons/faBell'] },
  '@atlaskit/pragmatic-drag-and-drop_': {
    page,
    load: ['/element/adapter', '-auto-scroll/element', '-hitbox/closest-edge', '-live-region'].map(
      (rest) => `@atlaskit/pragmatic-drag-and-drop${rest}`,
    ),
  },
  '@tiptap/core': {
    page,
    ignore: /\.child$/,
    calls(tiptap, { spy }) {
      tiptap.Node.create({ name: 'note', addOptions: spy(() => ({})) }).extend({ addCommands: spy() }).configure({});
      tiptap.Extension.create(spy(() => ({ name: 'made' })));
      tiptap.markInputRule({ find: spy() });
    },
  },
  '@tiptap/react': { page, calls: (tiptap, { spy }) => tiptap.ReactNodeViewRenderer(spy()) },
  '@tiptap/extension_': {
    page,
    ignore: /\.child$/,
    load: ['s', '-collaboration', '-heading', '-link', '-table', '-table/row'].map((rest) => `@tiptap/extension${rest}`),
    from: ['@tiptap/extension-heading'],
    calls: (heading, { spy }) => heading.extend({ addAttributes: spy() }).configure({ levels: [1] }),
  },
  '@tiptap/starter-kit': { page, calls: (kit) => kit.configure({ heading: false }) },
  '@tiptap/suggestion': { page },
  '@tiptap/y-tiptap': { page },
  '@tiptap/pm': {
    page,
    load: ['state', 'view', 'tables', 'gapcursor', 'changeset'].map((name) => `@tiptap/pm/${name}`),
    from: ['@tiptap/pm/state'],
    calls: (state, { spy }) => new state.Plugin({ key: new state.PluginKey('a'), state: { init: spy() } }),
  },
  'prosemirror-_': {
    page,
    load: ['inputrules', 'model', 'state', 'view'].map((name) => `prosemirror-${name}`),
    from: ['prosemirror-inputrules'],
    calls: (rules, { spy }) => new rules.InputRule(/a$/, spy()),
  },
  yjs: { page, calls: (y) => new y.Doc() },
  'y-indexeddb': { page },
  '@hocuspocus/_': { load: ['@hocuspocus/provider', '@hocuspocus/provider-react', '@hocuspocus/transformer'] },
  'styled-components': {
    page,
    calls(sc, { spy }) {
      const Box = sc.styled.div.attrs(spy())`color: ${spy()};`;
      return [sc.styled(Box)`${sc.css`top: ${spy()};`}`, sc.keyframes`to { top: 0; }`, sc.createGlobalStyle`a { top: 0; }`];
    },
  },
  '@emotion/styled': { page, calls: (styled, { spy }) => [styled.div(spy()), styled(spy(), { shouldForwardProp: spy() })`top: ${spy()};`] },
  '@emotion/react': { page, calls: (emotion, { spy }) => [emotion.css`top: 0;`, emotion.keyframes`to { top: 0; }`, emotion.withTheme(spy())] },
  '@emotion/css': { page, calls: (emotion) => emotion.css`top: 0;` },
  polished: { calls: (polished) => polished.darken(0.1, '#fff') },
  clsx: { calls: (clsx) => clsx('a', { b: true }) },
  classnames: { page, calls: (classnames) => classnames('a', { b: true }) },
  'class-variance-authority': { calls: (variance) => variance.cva('a', { variants: {} })() },
  'tailwind-merge': { calls: (merge, { spy }) => [merge.twMerge('p-1 p-2'), merge.extendTailwindMerge(spy())] },
  colord: { load: ['colord/plugins/names'], calls: (color, { spy }) => [color.colord('#fff').darken(0.1).toHex(), color.extend([spy()])] },
  'chart.js': { page, calls: (chart) => chart.Chart.register(chart.LineElement) },
  vue: {
    page,
    // The first application waits a while for the browser's developer tools, and a hook for `KeepAlive` caches its wrapper.
    ignore: /^setTimeout$|\.__wdc$/,
    calls(vue, { spy }) {
      vue.ref(vue.reactive(vue.markRaw({})));
      vue.computed(spy());
      vue.customRef(spy(() => ({})));
      vue.defineAsyncComponent(spy());
      for (const hook of ['BeforeMount', 'Mounted', 'BeforeUpdate', 'Updated', 'BeforeUnmount', 'Unmounted']) vue[`on${hook}`](spy());
      for (const hook of ['Activated', 'Deactivated', 'ErrorCaptured']) vue[`on${hook}`](spy());
      const root = vue.defineComponent({ setup: spy(() => () => null) });
      vue.createApp(root).use({ install: spy() }).component('Root', root).provide('key', spy()).mount(document.body);
    },
  },
  'vue-router': {
    page,
    calls(router, { spy }) {
      router.createRouter({ history: router.createWebHistory(), routes: [{ path: '/', component: spy() }] }).beforeEach(spy());
    },
  },
  '@vueuse/core': { page, calls: (use, { spy }) => [use.createGlobalState(spy()), use.createSharedComposable(spy())] },
  svelte: {
    page,
    from: ['svelte/store'],
    calls: (store, { spy }) => store.get(store.derived(store.writable(0, spy()), spy())),
  },
  '@angular/core': {
    page,
    after: ['@angular/compiler'],
    ignore: /^(devtoolsFormatters|ngDevMode)$/,
    calls(core, { spy }) {
      core.Injectable({ providedIn: 'root', useFactory: spy() })(class {});
      core.Component({ template: '', providers: [core.forwardRef(spy())] })(class {});
      core.Input()(class {}.prototype, 'field');
      return [core.computed(spy()), new core.InjectionToken('a', { factory: spy() })];
    },
  },
  dompurify: { page, calls: (purify, { spy }) => purify().addHook('afterSanitizeAttributes', spy()) },
  'file-saver': { page },
  'blueimp-load-image': { page },
  'posthog-js': { page },
  '@angular/compiler': { page },
  '@angular/common': {
    ...angular,
    load: ['@angular/common/locales/de', '@angular/common/locales/global/de'],
    from: ['@angular/common', '@angular/common/http', '@angular/common/locales/de'],
    calls(common, { spy }, http, german) {
      common.registerLocaleData(german, 'de', []);
      http.provideHttpClient(http.withFetch(), http.withInterceptors([spy()]), http.withInterceptorsFromDi());
      return [new http.HttpHeaders({ accept: 'text/plain' }), new http.HttpContextToken(spy())];
    },
  },
  '@angular/forms': { ...angular, calls: ({ Validators }, { spy }) => Validators.compose([Validators.pattern('a'), Validators.min(1), spy()]) },
  '@angular/router': {
    ...angular,
    // In development, it leaves hooks for the browser's developer tools.
    ignore: /^ng\.ɵ/,
    calls(router, { spy }) {
      const routes = [{ path: '', loadChildren: spy(), canActivate: [spy()] }];
      const features = ['ComponentInputBinding', 'HashLocation', 'InMemoryScrolling', 'RouterConfig'].map((name) => router[`with${name}`]({}));
      router.provideRouter(routes, router.withPreloading(spy()), ...features);
      router.RouterModule.forRoot(routes, { useHash: true });
      router.RouterModule.forChild(routes);
    },
  },
  '@angular/platform-browser': {
    ...angular,
    from: ['@angular/platform-browser/animations', '@angular/platform-browser/animations/async'],
    calls: (eager, _, lazy) => [eager.provideAnimations(), eager.provideNoopAnimations(), lazy.provideAnimationsAsync()],
  },
  '@angular/platform-browser-dynamic': { page, after: ['@angular/core'] },
  '@angular/animations': {
    ...angular,
    calls(a, { spy }) {
      const steps = a.sequence([a.group([a.animate(1, a.keyframes([a.style({ top: 0 })]))]), a.query('a', a.stagger(1, a.animateChild()))]);
      a.trigger('a', [a.state('open', a.style({})), a.transition(spy(), a.useAnimation(a.animation(steps)))]);
    },
  },
  '@angular/cdk': { ...angular, load: ['a11y', 'drag-drop', 'keycodes', 'overlay'].map((name) => `@angular/cdk/${name}`) },
  '@angular/material': { ...angular, load: ['datepicker', 'dialog', 'icon', 'table'].map((name) => `@angular/material/${name}`) },
  '@ng-bootstrap/ng-bootstrap': angular,
  '@ngx-translate/core': { ...angular, calls: (translate) => translate.provideTranslateService({ fallbackLang: 'en' }) },
  'zone.js': { page },
  '@mui/material': {
    page,
    load: ['@mui/material/styles', '@mui/material/Button'],
    after: ['./probes/insertion-point.js'],
    from: ['@mui/material/styles'],
    calls(mui, { spy }) {
      mui.createTheme({ typography: spy(() => ({})), components: { MuiButton: { styleOverrides: { root: spy() } } } });
      styles(mui, spy);
    },
  },
  '@mui/system': { page, after: ['./probes/insertion-point.js'], calls: (mui, { spy }) => styles(mui, spy) },
  'vue-i18n': { page, calls: (i18n, { spy }) => i18n.createI18n({ legacy: false, messages: { en: { a: spy() } }, missing: spy() }) },
  'i18next-browser-languagedetector': { page },
  swr: { page },
  sonner: { page },
  'react-toastify': { page },
  'react-hot-toast': { page },
  'react-dropzone': { page },
  'react-markdown': { page },
  recharts: { page },
  motion: { page, from: ['motion/react'], calls: (react, { spy }) => react.motion.create(spy()) },
  'prop-types': {
    calls(types, { spy }) {
      types.shape({ a: types.arrayOf(spy()), b: types.objectOf(spy()), c: types.instanceOf(spy()) });
      types.exact({ a: types.oneOf(['a']), b: types.oneOfType([spy()]) });
    },
  },
  '@hookform/resolvers': {
    from: ['@hookform/resolvers/zod', '@hookform/resolvers/yup', 'zod'],
    calls: (zod, { spy, real }, yup, schemas) => [zod.zodResolver(real(schemas).string().refine(spy())), yup.yupResolver({ validate: spy() })],
  },
  '@dnd-kit/core': { page },
  '@dnd-kit/modifiers': { page },
  '@dnd-kit/sortable': { page },
  '@dnd-kit/utilities': { page },
  sortablejs: { page },
  nprogress: { page, calls: (progress) => progress.configure({ showSpinner: false }) },
  '@heroicons/react': { load: ['@heroicons/react/24/solid', '@heroicons/react/24/outline/BellIcon'] },
  '@mdi/js': {},
  '@codemirror/_': {
    page,
    load: [
      'state', 'view', 'language', 'commands', 'autocomplete', 'lint', 'search',
      'lang-javascript', 'lang-json', 'lang-markdown', 'theme-one-dark',
    ].map((name) => `@codemirror/${name}`),
    from: ['@codemirror/state', '@codemirror/view'],
    calls(state, { spy }, view) {
      state.Annotation.define();
      state.StateEffect.define({ map: spy() });
      state.Facet.define({ combine: spy(), compare: spy(), enables: spy() });
      state.StateField.define({ create: spy(), update: spy(), provide: spy() });
      view.EditorView.theme({ '&': { top: 0 } });
      view.EditorView.baseTheme({ '&': { top: 0 } });
      return [view.Decoration.mark({ class: 'a' }), view.Decoration.line({ class: 'a' }), new state.Compartment()];
    },
  },
  '@lezer/highlight': {},
  '@monaco-editor/react': { page },
  '@tauri-apps/api': { page },
};
