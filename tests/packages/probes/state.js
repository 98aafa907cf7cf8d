// Stores and streams.

const page = true;

export default {
  zustand: {
    page,
    from: ['zustand', 'zustand/middleware'],
    calls(zustand, { spy }, middleware) {
      const start = () => spy(() => ({ count: 0, add: spy() }));
      const store = zustand.create(start());
      store.subscribe(spy());
      store.getState();
      zustand.create()(middleware.devtools(middleware.subscribeWithSelector(start())));
      zustand.createStore(middleware.persist(start(), { name: 'a', storage: middleware.createJSONStorage(spy(() => localStorage)) }));
      zustand.createStore(spy((set) => set({ count: 0 })));
    },
  },
  redux: {
    calls(redux, { spy }) {
      const store = redux.createStore(redux.combineReducers({ count: spy(() => 0) }), redux.applyMiddleware(spy(() => (next) => next)));
      store.subscribe(spy());
      redux.compose(spy(), spy())(1);
    },
  },
  '@reduxjs/toolkit': {
    page,
    from: ['@reduxjs/toolkit', '@reduxjs/toolkit/query'],
    calls(rtk, { spy }, query) {
      const thunk = rtk.createAsyncThunk('load', spy());
      const extraReducers = spy((builder) => builder.addCase(thunk.fulfilled, spy()));
      const slice = rtk.createSlice({ name: 'a', initialState: 0, reducers: { add: spy() }, extraReducers });
      rtk.createSlice({ name: 'b', initialState: spy(() => 0), reducers: spy((create) => ({ add: create.reducer(spy()) })) });
      rtk.createReducer(0, spy((builder) => builder.addCase('add', spy())));
      rtk.createSelector([spy()], spy())({});
      slice.actions.add(1);
      const endpoints = (name) => spy((build) => ({ [name]: build.query({ query: spy() }) }));
      query.createApi({ baseQuery: spy(), endpoints: endpoints('a') }).injectEndpoints({ endpoints: endpoints('b') });
      rtk.configureStore({ reducer: { a: spy(() => 0) }, middleware: spy((defaults) => defaults().concat([])) }).getState();
    },
  },
  jotai: {
    page,
    // In development, `atomFamily` says once that it is deprecated.
    ignore: /^output$/,
    from: ['jotai', 'jotai/utils'],
    calls(jotai, { spy }, utils) {
      utils.selectAtom(jotai.atom(spy(), spy()), spy());
      utils.atomFamily(spy(() => ({})))(1);
      utils.atomWithStorage('a', 0, { getItem: spy(), setItem: spy() }, { getOnInit: true });
    },
  },
  mobx: {
    calls(mobx, { spy }) {
      mobx.observable({ count: 0, add: spy() });
      mobx.makeAutoObservable({ count: 0 });
      mobx.computed(spy());
      mobx.action(spy());
      mobx.runInAction(spy());
      mobx.configure({ enforceActions: 'never' });
    },
  },
  'mobx-state-tree': {
    calls({ types }, { spy }) {
      types.model({ items: types.array(types.late(spy())) }).actions(spy());
    },
  },
  'mobx-react-lite': { page, calls: (mobx, { spy }) => mobx.observer(spy()) },
  'mobx-react': {
    page,
    from: ['mobx-react', 'react'],
    calls(mobx, { spy, real }, react) {
      mobx.observer(spy());
      mobx.observer(
        class extends real(react).Component {
          render() {}
        },
      );
    },
  },
  vuex: {
    calls(vuex, { spy }) {
      vuex.mapState({ count: spy() });
      vuex.mapActions('cart', ['add']);
      vuex.createNamespacedHelpers('cart').mapGetters(['sum']);
    },
  },
  pinia: {
    page,
    calls(pinia, { spy }) {
      pinia.setActivePinia(pinia.createPinia().use(spy()));
      pinia.defineStore('a', { state: spy(() => ({})), actions: { add: spy() } });
      pinia.defineStore('b', spy(() => ({})));
    },
  },
  immer: {
    // Version 9 is the last with a default export.
    from: ['immer-9', 'immer'],
    calls(old, { spy }, immer) {
      old.default({ a: {} }, spy());
      immer.produce({ a: {} }, spy());
      immer.produce(spy());
      immer.enableMapSet();
    },
  },
  rxjs: {
    calls(rx, { spy }) {
      new rx.BehaviorSubject(0).asObservable().pipe(rx.map(spy()), rx.shareReplay(1), spy());
      return [new rx.Observable(spy()), rx.defer(spy()), rx.interval(1)];
    },
  },
  mitt: { calls: (mitt, { spy }) => mitt().on('tick', spy()) },
  eventemitter2: { calls: (Emitter) => [new Emitter(), new Emitter.EventEmitter2({ wildcard: true })] },
  eventemitter3: { calls: (Emitter) => [new Emitter(), new Emitter.EventEmitter()] },
  reselect: {
    calls(reselect, { spy }) {
      reselect.createSelector([spy(() => 1)], spy())({});
      reselect.createStructuredSelector({ count: spy() })({});
    },
  },
  'memoize-one': { calls: (memoize, { spy }) => memoize(spy(), spy())(1) },
  'lru-cache': { calls: (lru, { spy }) => new lru.LRUCache({ max: 9, ttl: 9, dispose: spy(), fetchMethod: spy() }) },
  'idb-keyval': { page },
  'js-cookie': { page, calls: (cookies) => cookies.get('a') },
  async: { load: ['async/eachLimit'] },
  'async-mutex': { calls: (locks) => [new locks.Mutex(), new locks.Semaphore(2)] },
  'p-limit': { calls: (limit) => limit(2) },
  'p-queue': { calls: (Queue) => new Queue({ concurrency: 2, interval: 9, intervalCap: 1 }) },
};
