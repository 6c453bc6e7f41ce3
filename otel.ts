export { type InstrumentOptions, instrument } from './src/otel/instrument.js'
