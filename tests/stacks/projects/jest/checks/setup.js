globalThis.CURRENCY = 'kr';
