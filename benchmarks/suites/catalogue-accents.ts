import { rareWord } from '../contenders/rare-word.js'

export default rareWord('A rare word among a million titles, with pg_trgm and accents ignored', 'ignore')
