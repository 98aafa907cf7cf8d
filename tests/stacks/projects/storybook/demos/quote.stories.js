import { quote } from '@tariff/fares';

export default { title: 'Quote' };

export const Half = { render: () => quote() };
