// The one global of a test runner that @testing-library/jest-dom needs.

globalThis.expect = { extend: (matchers) => Object.assign(globalThis.expect, matchers) };
